package org.needletail.it.takeover;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.needletail.testkit.Data.MIB;
import static org.needletail.testkit.Data.bytes;

import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.needletail.common.Json;
import org.needletail.common.Md5;
import org.needletail.common.Urls;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;

/** Something of everything, in one policy. It remembers what each object must be, whoever is asked. */
final class DataSet {
    static final List<String> POLICIES = List.of("rep3", "ec42", "ec104");

    private static final byte[] NOTHING = {};
    private static final String FAR_OFF = "9000000000";
    private static final String NON_ASCII = "naïve/日本語 😀 %41+#.txt";

    @SuppressWarnings("ArrayRecordComponent") // Never compared or hashed.
    private record Expected(byte[] body, List<String> headers) {}

    private final String policy;
    private final String oddName;
    private final Map<String, Expected> present = new LinkedHashMap<>();
    private final Set<String> absent = new HashSet<>();
    private Client client;
    private int seed;

    private DataSet(String policy, boolean nonAsciiNames) {
        this.policy = policy;
        oddName = nonAsciiNames ? "X-Object-Meta-Café" : "X-Object-Meta-Cafe";
    }

    /** One for each policy. */
    static List<DataSet> store(Client client) {
        return store(client, POLICIES);
    }

    /** Only in the given policies do the names of objects' metadata go beyond ASCII. */
    static List<DataSet> store(Client client, List<String> withNonAsciiNames) {
        // Swift's proxy breaks names with letters such as é, in an account's or a container's metadata.
        client.post("", "X-Account-Meta-所有者", "Zoë", "X-Account-Meta-Temp-Url-Key", "secret")
                .expect(204);
        client.post("", "X-Account-Access-Control", "{\"read-only\":[\"test2:tester2\"]}")
                .expect(204);
        List<DataSet> sets = POLICIES.stream()
                .map(policy -> new DataSet(policy, withNonAsciiNames.contains(policy)))
                .toList();
        for (DataSet set : sets) {
            set.client = client;
            set.storeContainers();
            set.storeObjects();
            set.storeLargeObjectsAndLinks();
            set.storeVersions();
        }
        sets.forEach(set -> set.awaitExpiry("brief"));
        return sets;
    }

    /** The container of ordinary objects is named after the policy. */
    String path(String name) {
        return policy + "/" + name;
    }

    /** In UTF-8 two values end in bytes that are white space in Latin-1, and é starts with one that is a capital. */
    private String[] nonAsciiMetadata() {
        return new String[] {oddName, "voilà", "X-Object-Meta-Unit", "1 Å", "X-Object-Meta-Word", "日本語 😀"};
    }

    private void storeContainers() {
        container("", "X-Container-Meta-茶", "à l'été", "X-Container-Meta-Old", "1");
        client.post(policy, "X-Container-Read", ".r:*,.rlistings", "X-Container-Write", "test:tester3")
                .expect(204);
        container("-pièces", "X-Container-Meta-Quota-Count", "100");
        container("-archive");
        container("-stack", "X-Versions-Location", policy + "-archive");
        container("-history", "X-History-Location", policy + "-archive");
        container("-versioned", "X-Versions-Enabled", "true");
        container("-gone");
        client.delete(policy + "-gone").expect(204);
        absent.add(policy + "-gone");
    }

    private void storeObjects() {
        client.put(path("brief"), bytes("soon gone"), "X-Delete-After", "2").expect(201);
        put(path("empty"), 0);
        put(path("byte"), 1, "Content-Type", "text/plain; charset=utf-8");
        put(path("segments"), 2 * MIB + 12_345);
        put(path("one-segment"), MIB);
        put(path("chunked"), 70_000, "Transfer-Encoding", "chunked");
        put(path(NON_ASCII), 300, nonAsciiMetadata());
        put(path("headers"), 10, "Content-Disposition", "attachment; filename=\"é.txt\"", "Content-Encoding", "br");
        put(path("expiring"), 20, "X-Delete-At", FAR_OFF);
        put(path("overwritten"), 5000, "X-Object-Meta-First", "1");
        put(path("overwritten"), 4000, "X-Object-Meta-First", null);
        put(path("deleted"), 100);
        delete(path("deleted"));
        put(path("posted"), 200, "X-Object-Meta-Before", "1");
        post(path("posted"), nonAsciiMetadata());
        put(path("retyped"), 200, "Content-Type", "first/type");
        post(path("retyped"), "Content-Type", "second/type");
        post(path("retyped"), "X-Object-Meta-Later", "yes");
        expect(path("retyped"), present.get(path("retyped")).body, "Content-Type", "second/type");
    }

    private void storeLargeObjectsAndLinks() {
        String parts = policy + "-pièces";
        byte[] first = put(parts + "/part/1", 3000);
        byte[] second = put(parts + "/part/2", 500);
        byte[] manifest = Json.write(List.of(
                Map.of("path", parts + "/part/1", "etag", Md5.hex(first), "size_bytes", first.length),
                Map.of("data", "aW5saW5l"),
                Map.of("path", parts + "/part/2", "range", "0-99")));
        client.put(path("static?multipart-manifest=put"), manifest, "Content-Type", "video/mp4")
                .expect(201);
        expect(path("static"), join(join(first, bytes("inline")), Arrays.copyOf(second, 100)));
        post(path("static"), "X-Object-Meta-Cut", "final");
        client.put(path("dynamic"), NOTHING, "X-Object-Manifest", Urls.quote(parts + "/part/"))
                .expect(201);
        expect(path("dynamic"), join(first, second));
        link("link", path(NON_ASCII));
        link("pinned-link", parts + "/part/1", "X-Symlink-Target-Etag", Md5.hex(first));
    }

    private void storeVersions() {
        for (String mode : List.of("-stack", "-history", "-versioned")) {
            put(policy + mode + "/é" + mode, 11);
            put(policy + mode + "/é" + mode, 12);
        }
        post(policy + "-versioned/é-versioned", "X-Object-Meta-Draft", "2");
        put(policy + "-versioned/hidden", 13);
        delete(policy + "-versioned/hidden");
    }

    /** Writes, overwrites and deletes more, building on what is there. */
    void change(Client changer) {
        client = changer;
        client.put(path("briefer"), bytes("soon gone"), "X-Delete-After", "2").expect(201);
        client.post("", "X-Account-Meta-Seen", "déjà").expect(204);
        client.post(policy, "X-Remove-Container-Meta-Old", "x", "X-Container-Meta-More", "sí")
                .expect(204);
        container("-gone");
        absent.remove(policy + "-gone");
        put(policy + "-gone/back", 7);
        put(path("new/ünï"), MIB + 1, nonAsciiMetadata());
        put(path("empty"), 9);
        put(path("posted"), 0, oddName, null);
        put(path("deleted"), 50);
        delete(path("one-segment"));
        post(path("segments"), "Content-Type", "third/type", "X-Delete-At", FAR_OFF);
        post(path("expiring"), "X-Delete-At", null);
        post(path("chunked"), nonAsciiMetadata());
        client.put(path("copy"), NOTHING, "X-Copy-From", path("static")).expect(201);
        expect(path("copy"), present.get(path("static")).body, "X-Object-Meta-Cut", "final");
        link("newer-link", path("static"));
        changeVersions();
    }

    private void changeVersions() {
        String stacked = policy + "-stack/é-stack";
        Expected below = present.get(stacked);
        put(stacked, 14);
        client.delete(stacked).expect(204);
        present.put(stacked, below);
        delete(policy + "-history/é-history");
        put(policy + "-versioned/é-versioned", 15);
        put(policy + "-versioned/hidden", 16);
    }

    void awaitExpiry(String name) {
        await().pollInSameThread().until(() -> client.head(path(name)).status() == 404);
        absent.add(path(name));
    }

    void assertServedBy(Client reader) {
        present.forEach((path, expected) -> {
            Reply reply = reader.get(path);
            assertThat(reply.status()).as(path).isEqualTo(200);
            assertThat(Md5.hex(reply.bytes())).as(path).isEqualTo(Md5.hex(expected.body));
            for (int i = 0; i < expected.headers.size(); i += 2) {
                String name = expected.headers.get(i);
                if (!name.equals("Transfer-Encoding")) {
                    assertThat(reply.header(name)).as(name + " of " + path).isEqualTo(expected.headers.get(i + 1));
                }
            }
        });
        absent.forEach(path -> assertThat(reader.get(path).status()).as(path).isEqualTo(404));
        assertThat(reader.get(path("segments"), "Range", "bytes=1048570-1048580")
                        .expect(206)
                        .bytes())
                .isEqualTo(Arrays.copyOfRange(present.get(path("segments")).body, MIB - 6, MIB + 5));
    }

    private void container(String suffix, String... headers) {
        client.put(policy + suffix, NOTHING, with(headers, "X-Storage-Policy", policy))
                .expect(201);
    }

    /** A header whose value is null is not sent, and must not come back. */
    private byte[] put(String path, int length, String... headers) {
        byte[] body = Data.random(length, seed++);
        client.put(path, body, headers).expect(201);
        expect(path, body, headers);
        return body;
    }

    private void post(String path, String... headers) {
        client.post(path, headers).expect(202);
        expect(path, present.get(path).body, headers);
    }

    private void link(String name, String target, String... headers) {
        client.put(path(name), NOTHING, with(headers, "X-Symlink-Target", Urls.quote(target)))
                .expect(201);
        present.put(path(name), present.get(target));
    }

    private void delete(String path) {
        client.delete(path).expect(204);
        present.remove(path);
        absent.add(path);
    }

    private void expect(String path, byte[] body, String... headers) {
        present.put(path, new Expected(body, Arrays.asList(headers)));
        absent.remove(path);
    }

    static String[] with(String[] headers, String name, String value) {
        String[] all = Arrays.copyOf(headers, headers.length + 2);
        all[headers.length] = name;
        all[headers.length + 1] = value;
        return all;
    }

    private static byte[] join(byte[] first, byte[] second) {
        byte[] both = Arrays.copyOf(first, first.length + second.length);
        System.arraycopy(second, 0, both, first.length, second.length);
        return both;
    }
}
