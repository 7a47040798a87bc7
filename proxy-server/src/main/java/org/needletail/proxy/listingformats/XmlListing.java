package org.needletail.proxy.listingformats;

import static org.needletail.proxy.pipeline.Markup.escape;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import org.needletail.proxy.pipeline.ApiPath;

/** Writes a listing as XML. */
final class XmlListing {
    private static final List<String> CONTAINER_FIELDS = List.of("name", "count", "bytes", "last_modified");
    private static final List<String> OBJECT_FIELDS = List.of("name", "hash", "bytes", "content_type", "last_modified");

    private XmlListing() {}

    static String render(ApiPath path, JsonNode entries) {
        boolean account = path.isAccount();
        String root = account ? "account" : "container";
        String separator = account ? "\n" : "";
        var xml = new StringBuilder("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<" + root
                + nameAttribute(account ? path.account() : path.containerName()));
        if (entries.isEmpty() && !account) {
            return xml.append(" />").toString();
        }
        xml.append('>').append(separator);
        for (JsonNode entry : entries) {
            xml.append(entry.has("subdir") ? subdir(entry.path("subdir").asText(), account) : item(entry, account))
                    .append(separator);
        }
        return xml.append("</").append(root).append('>').toString();
    }

    private static String subdir(String name, boolean account) {
        return "<subdir" + nameAttribute(name) + (account ? " />" : ">" + element("name", escape(name)) + "</subdir>");
    }

    private static String item(JsonNode entry, boolean account) {
        var fields = new StringBuilder();
        (account ? CONTAINER_FIELDS : OBJECT_FIELDS)
                .forEach(field ->
                        fields.append(element(field, escape(entry.path(field).asText()))));
        return element(account ? "container" : "object", fields.toString());
    }

    private static String element(String tag, String content) {
        return content.isEmpty() ? "<" + tag + " />" : "<" + tag + ">" + content + "</" + tag + ">";
    }

    private static String nameAttribute(String name) {
        return " name=\""
                + escape(name)
                        .replace("\"", "&quot;")
                        .replace("\r", "&#13;")
                        .replace("\n", "&#10;")
                        .replace("\t", "&#09;")
                + "\"";
    }
}
