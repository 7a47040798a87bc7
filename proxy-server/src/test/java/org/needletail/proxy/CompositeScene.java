package org.needletail.proxy;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.needletail.common.Json;
import org.needletail.common.Md5;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;

/** For tests of objects made of other objects: a proxy with small limits, and two new containers. */
abstract class CompositeScene {
    static final byte[] NOTHING = new byte[0];
    static final String READ_ACL = "X-Container-Read";
    static final String WRITE_ACL = "X-Container-Write";
    static final String GUEST = "test:tester3";

    static MemoryProxy cluster;
    static Client owner;
    /** Of the same account, with no rights but those that ACLs give. */
    static Client guest;

    final String policy = "rep3";

    String container;
    String other;
    String object;

    @BeforeAll
    static void start() {
        cluster = MemoryProxy.create()
                .edit("swift.conf", "[swift-hash]", "[swift-constraints]\ncontainer_listing_limit = 8\n[swift-hash]")
                .edit("proxy.conf", "[app:proxy-server]", """
                        [filter:slo]
                        max_manifest_segments = 4
                        max_manifest_size = 1000
                        rate_limit_segments_per_sec = 0
                        [filter:dlo]
                        rate_limit_segments_per_sec = 0
                        [app:proxy-server]""")
                .startAll();
        owner = cluster.client();
        guest = new Client(cluster.port()).login(GUEST, "testing3");
    }

    @AfterAll
    static void stop() throws IOException {
        guest.close();
        cluster.close();
    }

    @BeforeEach
    void makeContainers() {
        container = owner.newContainer(policy);
        other = owner.newContainer(policy);
        object = container + "/o";
    }

    static Reply write(String path, String text, String... headers) {
        return owner.put(path, Data.bytes(text), headers).expect(201);
    }

    static String read(String path, String... headers) {
        return owner.get(path, headers).expect(headers.length == 0 ? 200 : 206).text();
    }

    /** An entry is a segment's path, or a map that is sent as it is. */
    static byte[] manifest(Object... entries) {
        return Json.write(Stream.of(entries)
                .map(entry -> entry instanceof String ? Map.of("path", entry) : entry)
                .toList());
    }

    static Reply putManifest(String path, Object... entries) {
        return owner.put(path + "?multipart-manifest=put", manifest(entries));
    }

    static JsonNode listing(String path) {
        return owner.get(path, "Accept", "application/json").expect(200).json();
    }

    static List<String> names(String path) {
        return listing(path).findValuesAsText("name");
    }

    static String md5(String text) {
        return Md5.hex(Data.bytes(text));
    }
}
