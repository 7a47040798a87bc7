package org.needletail.it.swift;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.needletail.common.Json;
import org.needletail.common.Md5;
import org.needletail.common.Urls;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;

/** Makes up requests about a few containers and objects, right and wrong, so that they often meet each other's effects. */
final class RequestGenerator {
    private static final List<String> OBJECTS =
            List.of("a", "a/b.txt", "a/c/d", "é 😀.html", "<x>&\"y\"", "100%+", "link");
    private static final List<String> BODIES = List.of("", "x", "0123456789", "é".repeat(700));

    private final Random random;
    private final List<String> containers;
    private final String policy;

    /** Headers are name, value, name, value. A null body is none. */
    record Call(String method, String path, String body, List<String> headers) {
        Reply sendTo(Client client) {
            return client.call(method, path, body == null ? null : Data.bytes(body), headers.toArray(String[]::new));
        }
    }

    RequestGenerator(long seed, String prefix, String policy) {
        this.random = new Random(seed);
        this.containers = List.of(prefix + "-one", prefix + "-twö");
        this.policy = policy;
    }

    List<Call> setUp() {
        return containers.stream()
                .map(container -> new Call("PUT", container, "", List.of("X-Storage-Policy", policy)))
                .toList();
    }

    Call next() {
        return switch (random.nextInt(20)) {
            case 0, 1, 2, 3 -> put();
            case 4, 5, 6, 7, 8, 9 -> read();
            case 10 -> new Call("POST", object(), null, metadata());
            case 11 -> new Call("DELETE", object(), null, List.of());
            case 12, 13, 14 -> listing();
            case 15 -> containerPost();
            case 16 -> copy();
            case 17 -> largeObject();
            case 18 -> link();
            default -> other();
        };
    }

    private Call put() {
        String body = pick(BODIES);
        List<String> headers = metadata();
        headers.addAll(some(
                1,
                List.of(
                        "Etag: " + Md5.hex(Data.bytes(body)),
                        "Etag: wrong",
                        "Content-Type: a/b; swift_bytes=1",
                        "If-None-Match: *",
                        "If-None-Match: abc",
                        "Transfer-Encoding: chunked",
                        "X-Detect-Content-Type: true")));
        return new Call("PUT", object(), body, headers);
    }

    /** With at most one fault, since which of two is named first is of no interest. */
    private List<String> metadata() {
        List<String> headers = new ArrayList<>(some(
                2,
                List.of(
                        "X-Object-Meta-Colour: blau",
                        "X-Object-Meta-ฒ_size: groß",
                        "X-Object-Meta-Empty: ",
                        "Content-Type: text/x; charset=latin1",
                        "Content-Disposition: attachment",
                        "Cache-Control: no-store",
                        "X-Delete-At: 9000000000",
                        "X-Unknown: dropped",
                        "X-Object-Sysmeta-Secret: dropped")));
        if (random.nextInt(6) == 0) {
            headers.addAll(some(
                    1, List.of("X-Object-Meta-Long: " + "v".repeat(257), "X-Delete-At: 5", "X-Delete-After: soon")));
        }
        return headers;
    }

    private Call read() {
        String etag = Md5.hex(Data.bytes(pick(BODIES)));
        List<String> headers = new ArrayList<>(some(
                1,
                List.of(
                        "Range: bytes=0-0",
                        "Range: bytes=2-",
                        "Range: bytes=-3",
                        "Range: bytes=5000-",
                        "Range: bytes=1-2,4-5",
                        "Range: bytes=3-1")));
        headers.addAll(some(
                1,
                List.of(
                        "If-Match: " + etag,
                        "If-Match: *",
                        "If-None-Match: \"" + etag + "\"",
                        "If-Modified-Since: Fri, 01 Jan 2100 00:00:00 GMT",
                        "If-Unmodified-Since: Sun, 06 Nov 1994 08:49:37 GMT",
                        "If-Modified-Since: yesterday",
                        "X-Newest: true",
                        "Origin: http://page.example")));
        return new Call(
                pick(List.of("GET", "GET", "HEAD")),
                object() + pick(List.of("", "", "", "?symlink=get", "?multipart-manifest=get&format=raw")),
                null,
                headers);
    }

    private Call listing() {
        var query = new StringJoiner("&", "?", "");
        for (int count = random.nextInt(4); count > 0; count--) {
            query.add(pick(List.of(
                    "format=json",
                    "format=xml",
                    "format=odd",
                    "prefix=a",
                    "prefix=a/",
                    "delimiter=/",
                    "delimiter=/c",
                    "path=a",
                    "path=",
                    "marker=a/b.txt",
                    "end_marker=link",
                    "limit=2",
                    "limit=0",
                    "limit=x",
                    "limit=10001",
                    "reverse=on")));
        }
        List<String> accept = some(
                1,
                List.of(
                        "Accept: application/json",
                        "Accept: text/xml;q=0.9, text/*;q=0.1",
                        "Accept: image/png",
                        "Accept: */*"));
        return new Call(pick(List.of("GET", "GET", "GET", "HEAD")), pick(containers) + query, null, accept);
    }

    private Call containerPost() {
        return new Call(
                "POST",
                pick(containers),
                null,
                some(
                        2,
                        List.of(
                                "X-Container-Meta-ฒ: cödé",
                                "X-Container-Meta-ฒ: ",
                                "X-Container-Meta-Plain: 1",
                                "X-Remove-Container-Meta-Plain: x",
                                "X-Container-Read: .r:*, test2",
                                "X-Container-Read: .r:",
                                "X-Container-Write: .r:*",
                                "X-Remove-Container-Read: x",
                                "X-Container-Meta-Access-Control-Allow-Origin: *",
                                "X-Container-Rfc-Compliant-Etags: true",
                                "X-Container-Rfc-Compliant-Etags: ",
                                "X-Container-Meta-Quota-Bytes: lots")));
    }

    /** Never under a dynamic manifest's prefix, nor to a manifest: there Needletail refuses what loses bytes in Swift. */
    private Call link() {
        String target = containers.getFirst() + "/" + pick(OBJECTS);
        return new Call(
                "PUT",
                pick(containers) + "/" + pick(List.of("link", "100%+")),
                "",
                List.of("X-Symlink-Target", Urls.quote(target)));
    }

    private Call copy() {
        List<String> headers = new ArrayList<>(
                some(1, List.of("X-Fresh-Metadata: true", "X-Object-Meta-Colour: rot", "Range: bytes=1-2")));
        boolean byVerb = random.nextBoolean();
        headers.addAll(List.of(byVerb ? "Destination" : "X-Copy-From", Urls.quote(object())));
        return new Call(byVerb ? "COPY" : "PUT", object(), "", headers);
    }

    /** Its segments are in the first container and it is in the second, and never overwrites one of them. */
    private Call largeObject() {
        String name = containers.getLast() + "/" + pick(OBJECTS);
        if (random.nextBoolean()) {
            return new Call("PUT", name, "", List.of("X-Object-Manifest", Urls.quote(containers.getFirst() + "/a/")));
        }
        List<Map<String, String>> segments = List.of(
                Map.of("path", containers.getFirst() + "/" + pick(OBJECTS)),
                pick(List.of(
                        Map.of("data", "aW5saW5l"), Map.of("path", containers.getFirst() + "/a", "range", "0-0"))));
        return new Call("PUT", name + "?multipart-manifest=put", Json.writeString(segments), List.of());
    }

    private Call other() {
        return pick(List.of(
                new Call(
                        "OPTIONS",
                        object(),
                        null,
                        some(2, List.of("Origin: http://page.example", "Access-Control-Request-Method: GET"))),
                new Call(
                        "POST",
                        "?bulk-delete",
                        // Both delete two names at a time, so one that came twice might be counted twice.
                        Stream.of(object(), object())
                                .distinct()
                                .map(Urls::quote)
                                .collect(Collectors.joining("\n")),
                        List.of(
                                "Content-Type",
                                "text/plain",
                                "Accept",
                                pick(List.of("text/plain", "application/json", "text/xml")))),
                new Call(
                        "PUT",
                        pick(containers),
                        "",
                        List.of("X-Storage-Policy", pick(List.of(policy, "ec104", "gold")))),
                new Call("LICK", object(), null, List.of()),
                new Call(
                        "GET",
                        pick(List.of(
                                "/v1", "/v1/AUTH_other", "/v2/AUTH_test", "absent", "absent/o", "/crossdomain.xml")),
                        null,
                        List.of())));
    }

    private String object() {
        return pick(containers) + "/" + pick(OBJECTS);
    }

    /** From none to {@code most} of the header lines. */
    private List<String> some(int most, List<String> lines) {
        return Stream.generate(() -> pick(lines))
                .limit(random.nextInt(most + 1))
                .flatMap(line -> Stream.of(line.split(": ", 2)))
                .toList();
    }

    private <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
