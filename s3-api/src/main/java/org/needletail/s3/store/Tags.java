package org.needletail.s3.store;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Json;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Request;
import org.needletail.s3.wire.XmlElement;
import org.needletail.s3.wire.XmlWriter;
import org.needletail.transport.Query;
import org.needletail.transport.Response;

/** The tags of a bucket or an object. They are stored as a JSON object. */
public record Tags(SortedMap<String, String> byKey) {
    public static final int MAX_ON_OBJECT = 10;
    public static final int MAX_ON_BUCKET = 50;
    private static final int MAX_STORED = 8000;
    public static final String HEADER = "X-Amz-Tagging";

    public static Tags parse(@Nullable String stored) {
        SortedMap<String, String> tags = new TreeMap<>();
        Optional.ofNullable(stored)
                .flatMap(Json::read)
                .ifPresent(json -> json.forEachEntry((key, value) -> tags.put(key, value.asText())));
        return new Tags(tags);
    }

    public static Tags fromXml(byte[] document, int limit) {
        return of(
                XmlElement.parse(document, "Tagging").require("TagSet").allowing("Tag").children().stream()
                        .map(tag -> Map.entry(
                                tag.require("Key").text(), tag.require("Value").text()))
                        .toList(),
                limit);
    }

    /** An object's, written as a query. */
    public static Tags fromHeader(String header) {
        return of(
                Arrays.stream(header.split("&", -1))
                        .flatMap(pair -> Query.parse(pair).asMap().entrySet().stream())
                        .toList(),
                MAX_ON_OBJECT);
    }

    private static Tags of(List<Map.Entry<String, String>> given, int limit) {
        SortedMap<String, String> tags = new TreeMap<>();
        for (Map.Entry<String, String> tag : given) {
            if (tag.getKey().isEmpty()
                    || tag.getKey().length() > 128
                    || tag.getValue().length() > 256
                    || !S3Request.isName(tag.getKey() + tag.getValue())) {
                throw S3Code.InvalidTag.error("A tag's key has 1 to 128 characters, and its value up to 256.");
            }
            if (tags.put(tag.getKey(), tag.getValue()) != null) {
                throw S3Code.InvalidTag.error("Cannot provide multiple Tags with the same key");
            }
        }
        if (tags.size() > limit) {
            throw S3Code.InvalidTag.error("There cannot be more than " + limit + " tags.");
        }
        if (Json.writeString(tags).length() > MAX_STORED) {
            throw S3Code.InvalidTag.error("The tags take more than " + MAX_STORED
                    + " bytes as JSON, where a character beyond ASCII takes 6.");
        }
        return new Tags(tags);
    }

    public String toStored() {
        return Json.writeString(byKey);
    }

    public String toHeader() {
        return Query.of(byKey).suffix().replaceFirst("^\\?", "");
    }

    public Response toResponse() {
        XmlWriter xml = XmlWriter.of("Tagging").open("TagSet");
        byKey.forEach((key, value) ->
                xml.open("Tag").add("Key", key).add("Value", value).close());
        return xml.toResponse();
    }
}
