package org.needletail.it.takeover;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import org.needletail.common.Md5;
import org.needletail.testkit.Client;
import org.needletail.testkit.Reply;

/** All that a client can see of an account: the status, each header and the body of every listing, object and version. */
final class View {
    private static final Set<String> OF_THE_REQUEST =
            Set.of("Date", "X-Trans-Id", "X-Openstack-Request-Id", "Connection");

    private final Client client;
    private final SortedMap<String, String> infoCache = new TreeMap<>();

    View(Client client) {
        this.client = client;
        list("?format=json")
                .forEach(container -> container(container.path("name").asText()));
    }

    private void container(String container) {
        for (JsonNode object : list(container + "?format=json")) {
            String path = container + "/" + object.path("name").asText();
            if (read(path).headers().has("X-Static-Large-Object")) {
                read(path + "?multipart-manifest=get");
            }
            if (object.has("symlink_path")) {
                read(path + "?symlink=get");
            }
        }
        if (container.endsWith("-versioned")) {
            for (JsonNode version : list(container + "?format=json&versions")) {
                read(container + "/" + version.path("name").asText() + "?version-id="
                        + version.path("version_id").asText());
            }
        }
    }

    private JsonNode list(String path) {
        JsonNode rows = read(path).expect(200).json();
        infoCache.remove(path + " body");
        for (int i = 0; i < rows.size(); i++) {
            for (var field : rows.get(i).properties()) {
                infoCache.put(
                        path + " row " + i + " " + field.getKey(),
                        field.getValue().toString());
            }
        }
        return rows;
    }

    private Reply read(String path) {
        Reply reply = client.get(path);
        infoCache.put(path + " status", Integer.toString(reply.status()));
        infoCache.put(path + " body", Md5.hex(reply.bytes()));
        reply.headers().forEach((name, value) -> {
            if (!OF_THE_REQUEST.contains(name)) {
                infoCache.put(path + " " + name, value);
            }
        });
        return reply;
    }

    void assertSameAs(View earlier) {
        Set<String> names = new TreeSet<>(infoCache.keySet());
        names.addAll(earlier.infoCache.keySet());
        assertThat(names).hasSizeGreaterThan(1000);
        assertThat(names.stream()
                        .filter(name -> !String.valueOf(infoCache.get(name))
                                .equals(String.valueOf(earlier.infoCache.get(name))))
                        .map(name -> "\n" + name + " was " + earlier.infoCache.get(name) + ", and is "
                                + infoCache.get(name)))
                .isEmpty();
    }
}
