package org.needletail.s3.object;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.cluster.layer.StoreException;
import org.needletail.common.Json;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.s3.checksum.ObjectChecksum;
import org.needletail.s3.store.S3Store;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Error;
import org.needletail.transport.stream.Body;

/** One entry of a multipart object's manifest, which is that of a static large object with the checksum added. */
public record StoredPart(
        ObjectName name, long size, String etag, Timestamp modified, Optional<ObjectChecksum> checksum) {
    private static final String CHECKSUM = "s3_checksum";
    private static final int MAX_MANIFEST = 64 << 20;

    public static StoredPart of(ObjectName name, ObjectInfo part) {
        return new StoredPart(
                name, part.length(), part.etag(), part.version(), ObjectChecksum.storedIn(part.metadata()));
    }

    public static byte[] toManifest(List<StoredPart> parts) {
        return Json.write(parts.stream()
                .map(part -> {
                    ObjectNode entry = JsonNodeFactory.instance
                            .objectNode()
                            .put("name", "/" + part.name.container() + "/" + part.name.object())
                            .put("bytes", part.size)
                            .put("hash", part.etag)
                            .put("content_type", S3Metadata.DEFAULT_TYPE)
                            .put("last_modified", part.modified.iso());
                    part.checksum.ifPresent(checksum -> entry.put(CHECKSUM, checksum.toString()));
                    return entry;
                })
                .toList());
    }

    /** Their times are left out. */
    public static List<StoredPart> readManifest(String account, Body manifest) throws IOException {
        return Json.read(manifest.readAll(MAX_MANIFEST))
                .filter(JsonNode::isArray)
                .orElseThrow(() -> new IOException("a manifest is not a JSON list"))
                .valueStream()
                .flatMap(entry -> ObjectName.parse(
                                "/" + account + entry.path("name").asText())
                        .stream()
                        .map(name -> new StoredPart(
                                name,
                                entry.path("bytes").asLong(),
                                entry.path("hash").asText(),
                                Timestamp.ZERO,
                                ObjectChecksum.parse(entry.path(CHECKSUM).asText()))))
                .toList();
    }

    /** Of a multipart object. */
    static List<StoredPart> allOf(S3Object object) throws IOException {
        S3Store store = object.access().store();
        try (ObjectLayer.Download manifest = store.objects().get(store.keyOf(object.name()))) {
            if (object.isStoredAs(manifest.object())) {
                return readManifest(object.name().account(), manifest.body());
            }
        } catch (StoreException.NotFound deleted) {
            throw S3Error.noSuchKey(object.key());
        }
        throw changed();
    }

    static S3Error changed() {
        return S3Code.ServiceUnavailable.error("The object changed while it was being read; try again.");
    }
}
