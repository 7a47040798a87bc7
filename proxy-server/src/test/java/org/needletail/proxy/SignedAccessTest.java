package org.needletail.proxy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.needletail.testkit.AccessFixture.ACCOUNT;
import static org.needletail.testkit.AccessFixture.NOTHING;
import static org.needletail.testkit.AccessFixture.hmac;
import static org.needletail.testkit.Data.bytes;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.needletail.testkit.AccessFixture;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.LogLines;
import org.needletail.testkit.Reply;
import org.needletail.testkit.Tar;

class SignedAccessTest {
    @AutoClose
    private static final AccessFixture<MemoryProxy> FIXTURE = new AccessFixture<>(MemoryProxy.create());

    private final Client owner = FIXTURE.owner;
    private final Client nobody = FIXTURE.nobody;
    private final String c = FIXTURE.container("X-Container-Meta-Temp-Url-Key-2", "key");
    private final long expires = FIXTURE.secondsFromNow(60);

    @Test
    void aUrlServesItsOneMethodAndObjectUntilItExpires() {
        nobody.put(url("PUT", c + "/é"), bytes("hello"), "X-Object-Meta-Private", "a", "X-Object-Meta-Public-Note", "b")
                .expect(201);
        String query = query("GET", c + "/é");

        Reply reply = nobody.get(c + "/é" + query).expect(200);

        assertThat(reply.text()).isEqualTo("hello");
        assertThat(reply.headers().asMap())
                .containsKey("X-Object-Meta-Public-Note")
                .doesNotContainKey("X-Object-Meta-Private")
                .containsEntry("Content-Disposition", "attachment; filename=\"%C3%A9\"; filename*=UTF-8''%C3%A9");
        assertThat(nobody.get(c + "/é" + query + "&inline&filename=%22%0Ax").header("Content-Disposition"))
                .startsWith("inline; filename=\"%22%0Ax\"");
        nobody.head(c + "/é" + query).expect(200);
        nobody.delete(c + "/é" + query).expect(401);
        nobody.get(c + "/other" + query).expect(401);
        nobody.get(c + query("GET", c)).expect(401);
        FIXTURE.cluster.clock().skip(Duration.ofSeconds(61));
        nobody.get(c + "/é" + query).expect(401);
    }

    @Test
    void aUrlReadsOnlyTheCurrentVersionAndDeletesNoneById() {
        owner.post(c, "X-Versions-Enabled", "true").expect(204);
        String old =
                "&version-id=" + owner.put(c + "/o", bytes("old")).expect(201).header("X-Object-Version-Id");
        owner.put(c + "/o", bytes("new")).expect(201);

        nobody.delete(url("DELETE", c + "/o") + old).expect(400);
        assertThat(nobody.get(url("GET", c + "/o") + old).expect(200).text()).isEqualTo("new");
    }

    @Test
    void aUrlCanBeBoundToAPrefixOrToAddresses() {
        owner.put(c + "/pub/o", NOTHING).expect(201);
        String prefix = query("GET", "prefix:" + c + "/pub/") + "&temp_url_prefix=pub/";

        nobody.get(c + "/pub/o" + prefix).expect(200);
        nobody.get(c + "/private" + prefix).expect(401);
        nobody.get(c + "/private" + prefix.replace("=pub/", "=")).expect(401);
        Map.of(
                        "127.0.0.0/8",
                        200,
                        "127.0.0.1",
                        200,
                        "10.0.0.0/8",
                        401,
                        "::1",
                        401,
                        "localhost",
                        401,
                        "127.0.0.0/33",
                        401)
                .forEach((range, status) -> nobody.get(c + "/pub/o" + query("ip=" + range + "\nGET", c + "/pub/o")
                                + "&temp_url_ip_range=" + range)
                        .expect(status));
    }

    @Test
    void everySpellingOfASignatureWorksAndNoAlteredOne() {
        owner.put(c + "/o", NOTHING).expect(201);
        String message = "GET\n" + expires + "\n" + c + "/o";
        String start = c + "/o?temp_url_expires=" + Instant.ofEpochSecond(expires) + "&temp_url_sig=";
        String sha1 = hmac("HmacSHA1", "key", message);

        nobody.get(start + sha1).expect(200);
        nobody.get(start + "sha512:"
                        + Base64.getUrlEncoder()
                                .encodeToString(HexFormat.of().parseHex(hmac("HmacSHA512", "key", message))))
                .expect(200);
        for (String altered : List.of(
                "",
                "zz",
                "sha1:",
                sha1.substring(2),
                sha1 + "00",
                sha1.substring(0, 39) + (sha1.endsWith("0") ? "1" : "0"))) {
            nobody.get(start + altered).expect(401);
        }
    }

    @Test
    void aUrlCreatesNoManifestSymlinkCopyOrArchive() {
        String url = url("PUT", c + "/o");
        owner.put(c + "/secret", bytes("secret")).expect(201);
        String secret = c.substring(ACCOUNT.length() + 1) + "/secret";

        for (String header : List.of("X-Object-Manifest", "X-Symlink-Target", "X-Copy-From")) {
            assertThat(nobody.put(url, NOTHING, header, secret).expect(400).text())
                    .contains(header);
            nobody.post(url("POST", c + "/secret"), header, secret).expect(400);
        }
        String manifest = "[{\"path\": \"" + secret + "\"}]";
        nobody.put(url + "&multipart-manifest=put", bytes(manifest)).expect(201);
        assertThat(owner.get(c + "/o").text()).isEqualTo(manifest);
        assertThat(nobody.put(
                                url + "&extract-archive=tar",
                                new Tar().file("x", "").bytes())
                        .text())
                .contains("401 Unauthorized");
        assertThat(owner.get(c).text()).isEqualTo("o\nsecret\n");
    }

    @Test
    void aUrlForAFolderGivesNoListingInWebMode() {
        owner.post(c, "X-Container-Meta-Web-Listings", "true").expect(204);
        owner.put(c + "/folder/secret", NOTHING).expect(201);

        nobody.get(url("GET", c + "/folder/"), "X-Web-Mode", "true").expect(404);
    }

    @Test
    void signaturesAreComparedInConstantTime() throws ClassNotFoundException {
        for (String checker : List.of("signing.Digest", "core.AdminKey", "tempauth.Tokens", "tempauth.KeyCheck")) {
            JavaClass code = new ClassFileImporter().importClass(Class.forName("org.needletail.proxy." + checker));

            assertThat(code.getMethodCallsFromSelf())
                    .anyMatch(call -> call.getTarget().getFullName().startsWith("java.security.MessageDigest.isEqual"));
        }
    }

    @Test
    void aContainersKeyReadsNoSegmentOutsideIt() {
        String elsewhere = owner.newContainer("rep3");
        owner.put(elsewhere + "/segment", bytes("secret")).expect(201);
        owner.put(c + "/large", NOTHING, "X-Object-Manifest", elsewhere + "/seg")
                .expect(201);
        owner.put(c + "/link", NOTHING, "X-Symlink-Target", elsewhere + "/segment")
                .expect(201);

        nobody.get(url("GET", c + "/large")).expect(401);
        nobody.get(url("GET", c + "/link")).expect(401);
        nobody.put(url("PUT", c + "/o"), NOTHING, "X-Static-Large-Object", "true")
                .expect(400);
    }

    @Test
    void noSignatureKeyOrTokenIsLogged() {
        String url = url("PUT", c + "/logged");
        try (var log = new LogLines()) {
            nobody.put(url, NOTHING).expect(201);
            owner.post(c, "X-Container-Meta-Temp-Url-Key", "sesame").expect(204);
            nobody.get("/auth/v1.0", "X-Auth-User", "test:tester", "X-Auth-Key", "testing")
                    .expect(200);
            nobody.get("/auth/v1.0", "X-Auth-User", "test:tester", "X-Auth-Key", "hunter2")
                    .expect(401);
            nobody.get(url).expect(401);
            await().until(() -> log.text().contains("/logged 401"));

            assertThat(log.text())
                    .doesNotContain(url.substring(url.length() - 64), "sesame", "testing", "hunter2", owner.token());
        }
    }

    @Test
    void aFormStoresItsFilesBelowItsPrefixAndRedirects() {
        String big = "x".repeat(3 * Data.MIB);

        Reply reply = post(form("http://site/done?a=\"b\"", big.length(), 2)
                        + field("x_delete_after", "600")
                        + file("a.txt", big)
                        + file("../b", "2"))
                .expect(303);

        assertThat(reply.header("Location")).isEqualTo("http://site/done?a=\"b\"&status=201&message=");
        assertThat(reply.text()).contains("a=&quot;b&quot;&amp;status");
        assertThat(owner.get(c).text()).isEqualTo("up/../b\nup/a.txt\n");
        Reply stored = owner.get(c + "/up/a.txt");
        assertThat(stored.text()).hasSameSizeAs(big);
        assertThat(stored.headers().asMap())
                .containsEntry("Content-Type", "text/x-part")
                .containsKey("X-Delete-At");
    }

    @Test
    void aFormIsHeldToWhatWasSignedAndStoresNothingElse() {
        String form = form("", 3, 1);

        assertThat(post(form + file("big", "1234")).expect(400).text()).isEqualTo("FormPost: max_file_size exceeded");
        assertThat(post(form + field("max_file_size", "9") + file("big", "1234"))
                        .expect(401)
                        .text())
                .contains("Invalid Signature");
        assertThat(post(form + file("one", "1") + file("two", "2")).expect(400).text())
                .contains("Max File Count Exceeded");
        assertThat(post(form + field("redirect", "x".repeat(4097))).expect(400).text())
                .contains("longer than 4096");
        assertThat(post(form + field("unknown", "").repeat(1000)).expect(400).text())
                .contains("more than 1000 fields");
        assertThat(post(field("redirect", "http://elsewhere/")).expect(400).text())
                .contains("No Files");
        assertThat(nobody.call(
                                "POST",
                                c + "/up/",
                                bytes(form + file("cut", "1")),
                                "Content-Type",
                                "multipart/form-data; boundary=B")
                        .expect(400)
                        .text())
                .contains("closing boundary");
        nobody.call(
                        "POST",
                        c + "/elsewhere/",
                        bytes(form + file("a", "1") + "--B--"),
                        "Content-Type",
                        "multipart/form-data; boundary=B")
                .expect(401);
        FIXTURE.cluster.clock().skip(Duration.ofSeconds(61));
        assertThat(post(form + file("late", "1")).expect(401).text()).contains("Form Expired");
        assertThat(owner.get(c).text()).isEqualTo("up/one\n");
    }

    @Test
    void noFieldOrPartHeaderOfAFormBecomesAnotherHeader() {
        String headers =
                "X-Object-Manifest: c/o\r\nX-Symlink-Target: c/o\r\nX-Timestamp: 9999999999\r\nX-Object-Meta-A: b\r\nContent-Type";
        String form = form("", 9, 1);

        post(form
                        + field("x-object-manifest", "c/o")
                        + field("x_timestamp", "9999999999")
                        + file("o", "plain").replace("Content-Type", headers))
                .expect(201);
        post(form + field("content-type", "a/b\r\nX-Object-Manifest: c/o") + file("p", ""))
                .expect(400);
        post(form + file("\0versions", "")).expect(412);

        Reply stored = owner.get(c + "/up/o").expect(200);
        assertThat(stored.text()).isEqualTo("plain");
        assertThat(stored.headers().asMap()).doesNotContainKeys("X-Object-Manifest", "X-Object-Meta-A");
        assertThat(stored.header("X-Timestamp")).doesNotStartWith("9");
    }

    @Test
    void withoutOverridesASignatureOpensNothing() throws IOException {
        try (var strict = new AccessFixture<>(MemoryProxy.create()
                .edit("proxy.conf", "user_test_tester3", "allow_overrides = false\nuser_test_tester3"))) {
            String path = strict.container("X-Container-Meta-Temp-Url-Key", "key") + "/o";

            strict.nobody.put(url("PUT", path), NOTHING).expect(401);
            strict.owner.put(url("PUT", path), NOTHING).expect(201);
        }
    }

    private String url(String method, String path) {
        return path + query(method, path);
    }

    private String query(String method, String path) {
        return "?temp_url_expires=" + expires + "&temp_url_sig="
                + hmac("HmacSHA256", "key", method + "\n" + expires + "\n" + path);
    }

    private String form(String redirect, int maxSize, int maxCount) {
        return field("redirect", redirect)
                + field("max_file_size", maxSize)
                + field("max_file_count", maxCount)
                + field("expires", expires)
                + field(
                        "signature",
                        hmac(
                                "HmacSHA256",
                                "key",
                                c + "/up/\n" + redirect + "\n" + maxSize + "\n" + maxCount + "\n" + expires));
    }

    private static String field(String name, Object value) {
        return "--B\r\nContent-Disposition: form-data; name=\"" + name + "\"\r\n\r\n" + value + "\r\n";
    }

    private static String file(String name, String content) {
        return "--B\r\nContent-Disposition: form-data; name=\"f\"; filename=\"" + name
                + "\"\r\nContent-Type: text/x-part\r\n\r\n" + content + "\r\n";
    }

    private Reply post(String parts) {
        return nobody.call(
                "POST", c + "/up/", bytes(parts + "--B--\r\n"), "Content-Type", "multipart/form-data; boundary=B");
    }
}
