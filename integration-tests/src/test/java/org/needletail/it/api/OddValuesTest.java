package org.needletail.it.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.needletail.testkit.AccessFixture.NOTHING;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.it.fixture.TestCluster;
import org.needletail.testkit.AccessFixture;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.LogLines;
import org.needletail.testkit.Reply;
import org.needletail.transport.Http;

/** No value of a header, a parameter or a name makes the proxy fail, or comes back as markup or as a line of the log. */
@Tag("full")
class OddValuesTest {
    private static final List<String> VALUES = List.of(
            "",
            "/",
            "a/",
            "/a//",
            "%",
            "%00/%00",
            "%FF/%FF",
            Text.decode(new byte[] {-1, '/', -1}),
            "-1",
            "1e999",
            "\u0663",
            Long.toString(Long.MAX_VALUE),
            "9".repeat(30),
            ".r:",
            "[",
            "\"'><i>/<i>",
            "a\nforged/b\nforged",
            "a%0Aforged/b%0Aforged",
            "x".repeat(2000) + "/x");

    @AutoClose
    private static final AccessFixture<TestCluster> FIXTURE = new AccessFixture<>(TestCluster.create());

    private final Client owner = FIXTURE.owner;
    private final String c = FIXTURE.container();
    private final String object = c + "/o";
    private final List<String> faults = new ArrayList<>();

    private void tryEachValue(Function<String, List<Reply>> requests) {
        owner.put(object, NOTHING).expect(201);
        try (var log = new LogLines()) {
            for (String value : VALUES) {
                List<Reply> replies = requests.apply(value);
                for (int i = 0; i < replies.size(); i++) {
                    Reply reply = replies.get(i);
                    boolean markup = reply.headers().get(Http.CONTENT_TYPE, "").matches("\\w+/(html|xml).*");
                    if (reply.status() >= 500 || (markup && reply.text().contains("<i>"))) {
                        faults.add("request %d with %.40s: %d %.200s"
                                .formatted(i, Urls.quote(value), reply.status(), reply.text()));
                    }
                }
            }
            assertThat(faults)
                    .as(() -> log.text()
                            .lines()
                            .filter(line -> line.contains("Exception"))
                            .distinct()
                            .toList()
                            .toString())
                    .isEmpty();
            assertThat(log.text().lines().filter(line -> line.startsWith("forged")))
                    .isEmpty();
            assertThat(log.text()).contains(c);
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Content-Type",
                "Content-Disposition",
                "Etag",
                "If-None-Match",
                "Lifepoint",
                "Allow",
                "Range",
                "X-Copy-From",
                "X-Delete-After",
                "X-Delete-At",
                "X-Object-Manifest",
                "X-Object-Meta-A",
                "X-Symlink-Target",
                "X-Trans-Id-Extra"
            })
    void inAnObjectsHeader(String name) {
        tryEachValue(value -> List.of(
                owner.put(object, NOTHING, name, value),
                owner.post(object, name, value),
                owner.get(object, name, value),
                owner.get(c + "?format=xml")));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Destination",
                "Destination-Account",
                "X-Copy-From-Account",
                "X-Symlink-Target-Account",
                "X-Symlink-Target-Etag"
            })
    void inAHeaderThatPointsElsewhere(String name) {
        String source = object.substring(AccessFixture.ACCOUNT.length());
        tryEachValue(value -> List.of(
                owner.call("COPY", object, null, "Destination", source + "2", name, value),
                owner.put(object + "2", NOTHING, "X-Copy-From", source, name, value),
                owner.put(object + "3", NOTHING, "X-Symlink-Target", source.substring(1), name, value),
                owner.get(object + "3")));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Lifepoint",
                "X-Container-Default-Lifepoint",
                "X-Container-Meta-Access-Control-Allow-Origin",
                "X-Container-Meta-Quota-Bytes",
                "X-Container-Meta-Web-Error",
                "X-Container-Meta-Web-Index",
                "X-Container-Read",
                "X-History-Location",
                "X-Storage-Policy",
                "X-Versions-Enabled"
            })
    void inAContainersSetting(String name) {
        owner.post(c, "X-Container-Read", ".r:*,.rlistings").expect(204);
        tryEachValue(value -> List.of(
                owner.put(c, NOTHING, name, value),
                owner.put(object, NOTHING, "Origin", value),
                FIXTURE.nobody.get(c + "/", "Referer", value),
                FIXTURE.nobody.get(c + "/missing")));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"Accept", "Host", "X-Auth-Token", "X-Auth-User", "X-Service-Token", "X-Account-Access-Control"})
    void inAHeaderOfACallerOrAnAccount(String name) {
        tryEachValue(value -> List.of(login(name, value), owner.get(c, name, value), owner.post("", name, value)));
    }

    /** With the right key unless the name is what is tried, since each failure takes a second. */
    private static Reply login(String header, String value) {
        return header.equals("X-Auth-User")
                ? FIXTURE.nobody.get("/auth/v1.0", header, value)
                : FIXTURE.nobody.get(
                        "/auth/v1.0", "X-Auth-User", "test:tester", "X-Auth-Key", "testing", header, value);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "delimiter",
                "end_marker",
                "extract-archive",
                "format",
                "limit",
                "marker",
                "multipart-manifest",
                "path",
                "prefix",
                "temp_url_expires",
                "temp_url_sig",
                "version-id",
                "versions&version_marker",
                "versions&marker=o&version_marker"
            })
    void inAParameter(String name) {
        owner.post(c, "X-Versions-Enabled", "true").expect(204);
        tryEachValue(value -> {
            String query = "?format=xml&" + name + "=" + Urls.quote(value, "%");
            return List.of(
                    owner.get(query),
                    owner.get(c + query),
                    owner.get(object + query),
                    owner.put(object + query, NOTHING));
        });
    }

    @Test
    void inANameOrAListOfNames() {
        tryEachValue(value -> List.of(
                owner.put(c + "/" + value, NOTHING),
                owner.get(c + "?format=xml"),
                owner.put(c + value, NOTHING),
                owner.get(c + value + "?format=xml"),
                owner.get("?format=xml"),
                owner.get("/v1/AUTH_" + value),
                owner.get("/" + value),
                owner.get("/endpoints/" + value),
                owner.call("DELETE", "?bulk-delete", Data.bytes(value), "Accept", "text/xml")));
    }
}
