package org.needletail.proxy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.needletail.testkit.AccessFixture.ACCOUNT;
import static org.needletail.testkit.AccessFixture.NOTHING;
import static org.needletail.testkit.Data.bytes;

import com.fasterxml.jackson.databind.JsonNode;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorOutputStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.needletail.common.Json;
import org.needletail.common.Md5;
import org.needletail.common.Text;
import org.needletail.testkit.AccessFixture;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;
import org.needletail.testkit.Tar;
import org.needletail.transport.Exchange;

class BulkTest {
    @AutoClose
    private static final AccessFixture<MemoryProxy> FIXTURE = new AccessFixture<>(MemoryProxy.create()
            .withProxySections("""
            [filter:bulk]
            max_deletes_per_request = 5
            max_failed_deletes = 3
            max_containers_per_extraction = 2
            max_failed_extractions = 3
            yield_frequency = 0
            """)
            .edit("swift.conf", "[swift-hash]", "[swift-constraints]\nmax_file_size = 300000\n[swift-hash]"));

    private final Client owner = FIXTURE.owner;
    private final Client stranger = FIXTURE.stranger;
    private final Client reseller = FIXTURE.reseller;
    private final Client nobody = FIXTURE.nobody;
    private final String c = owner.newContainer("rep3");

    @Test
    void objectsGoBeforeTheirContainerAndEachOutcomeIsCounted() {
        owner.put(c + "/a b", NOTHING).expect(201);
        owner.put(c + "/é", NOTHING).expect(201);

        JsonNode report = delete(owner, c + "\r\n/" + c + "/a%20b\n\n" + c + "/missing\n" + c + "/é");

        assertThat(Json.writeString(report)).isEqualTo("""
                {"Response Status": "200 OK", "Response Body": "", "Number Deleted": 3, "Number Not Found": 1, "Errors": []}""");
        owner.head(c).expect(404);
    }

    @Test
    void eachDeleteIsAuthorisedAndNoneReachesTheAccount() {
        String closed = owner.newContainer("rep3");
        owner.post(c, "X-Container-Write", "test2").expect(204);
        List.of(c, closed)
                .forEach(container -> owner.put(container + "/o", NOTHING).expect(201));

        assertThat(delete(stranger, c + "/o\n" + closed + "/o").path("Errors"))
                .hasToString("[[\"" + closed + "/o\",\"403 Forbidden\"]]");
        assertThat(delete(reseller, "/").path("Errors")).hasToString("[[\"/\",\"400 Bad Request\"]]");
        assertThat(delete(owner, "%00versions%00c").path("Errors").toString()).contains("412");
        owner.head(c + "/o").expect(404);
        owner.head(closed + "/o").expect(200);
    }

    @Test
    void aListBeyondALimitIsRefusedWithTheCause() {
        assertThat(cause(delete(owner, (c + "\n").repeat(6)))).isEqualTo("Maximum Bulk Deletes: 5 per request");
        assertThat(cause(delete(owner, c + "\n" + "x".repeat(100_000)))).isEqualTo("Invalid File Name");
        assertThat(cause(delete(owner, ""))).isEqualTo("Invalid bulk delete.");
        assertThat(cause(delete(nobody, (c + "\n").repeat(5)))).isEqualTo("Max delete failures exceeded");
        owner.head(c).expect(204);
    }

    @Test
    void aSlowAnswerInXmlIsKeptAliveAndEscaped() {
        String xml = nobody.call("DELETE", "?bulk-delete", bytes("c/<x>&\nc/y"), "Accept", "text/xml")
                .expect(200)
                .text();

        assertThat(xml)
                .startsWith("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n \r\n\r\n<delete>")
                .contains("<name>c/%3Cx%3E%26</name><status>401 Unauthorized</status>");
    }

    @Test
    void everyKindOfArchiveGivesObjectsWithTheirMetadata() throws IOException {
        String content = "0123456789".repeat(20_000);
        Tar tar = new Tar()
                .file(
                        "./é/" + "n".repeat(150),
                        content,
                        "SCHILY.xattr.user.meta.colour",
                        "röd",
                        "SCHILY.xattr.user.mime_type",
                        "text/x")
                .file("what?", "")
                .link("link", "/etc/hosts");

        for (var archive : Map.of("tar", tar.bytes(), "tar.gz", tar.packed("gz"), "tar.bz2", tar.packed("bzip2"))
                .entrySet()) {
            String folder = c + "/" + archive.getKey();
            Reply reply = owner.put(
                    folder + "?extract-archive=" + archive.getKey(), archive.getValue(), "X-Object-Meta-Batch", "1");

            assertThat(reply.text().strip())
                    .isEqualTo("Number Files Created: 2\nResponse Body: \nResponse Status: 201 Created\nErrors:");
            Reply stored = owner.get(folder + "/é/" + "n".repeat(150));
            assertThat(stored.text()).isEqualTo(content);
            assertThat(stored.headers().asMap())
                    .containsAllEntriesOf(Map.of(
                            "X-Object-Meta-Colour", "röd", "X-Object-Meta-Batch", "1", "Content-Type", "text/x"));
        }
    }

    @Test
    void anEntryCannotLeaveItsContainer() {
        String other = owner.newContainer("rep3");
        List<String> names = List.of("../" + other + "/a", "/" + other + "/b", "x/../../../AUTH_test2/c/d");
        var tar = new Tar();
        names.forEach(name -> tar.file(name, "x"));

        extract(owner, c, tar.bytes());

        assertThat(owner.get(c).text().lines())
                .containsExactlyInAnyOrder(names.get(0), names.get(1).substring(1), names.get(2));
        owner.get(other).expect(204);
        assertThat(extract(stranger, ACCOUNT + "/" + other, tar.bytes()).toString())
                .contains("403 Forbidden");
        owner.get(other).expect(204);
    }

    @Test
    void noAttributeOfAnEntryBecomesAnInternalHeader() {
        Tar tar = new Tar()
                .file("plain", "x", "X-Timestamp", "9999999999", "SCHILY.xattr.X-Object-Manifest", "c/o")
                .file("name", "x", "SCHILY.xattr.user.meta.a: b\r\nX-Object-Manifest", "c/o")
                .file("value", "x", "SCHILY.xattr.user.mime_type", "a/b\r\nX-Timestamp: 9999999999");

        assertThat(extract(owner, c, tar.bytes()).path("Errors")).hasSize(2);
        assertThat(owner.get(c).text()).isEqualTo("plain\n");
        assertThat(owner.head(c + "/plain").header("X-Timestamp")).doesNotStartWith("9");
        assertThat(owner.head(c + "/plain").header("X-Object-Manifest")).isNull();
    }

    @Test
    void anArchiveBeyondALimitIsRefusedWithTheCause() {
        byte[] containers = new Tar()
                .file("top", "")
                .file("one/o", "")
                .file("two/o", "")
                .file("three/o", "")
                .bytes();
        var failing = new Tar();
        IntStream.range(0, 4).forEach(i -> failing.file("n".repeat(1025) + i, ""));

        assertThat(cause(extract(owner, "", containers))).isEqualTo("More than 2 containers to create from tar.");
        owner.head("two/o").expect(200);
        owner.head("three").expect(404);
        assertThat(cause(extract(owner, c, failing.bytes()))).isEqualTo("Max extraction failures exceeded");
        assertThat(cause(extract(
                        owner,
                        c,
                        new Tar().file("o", "", "comment", "x".repeat(70_000)).bytes())))
                .contains("more than 65536 bytes of headers");
        assertThat(extract(owner, c, new Tar().file("big", "x".repeat(300_001)).bytes())
                        .toString())
                .contains("413", "more than 300000 bytes");
        assertThat(owner.put(c + "?extract-archive=zip", NOTHING).expect(400).text())
                .isEqualTo("Unsupported archive format");
    }

    @Test
    void aDamagedArchiveStoresOnlyItsWholeFiles() {
        byte[] tar =
                new Tar().file("whole", "x").file("cut", "x".repeat(200_000)).bytes();

        assertThat(cause(extract(owner, c, Arrays.copyOf(tar, 100_000)))).startsWith("Invalid Tar File");
        assertThat(cause(extract(owner, c, Data.random(5000)))).startsWith("Invalid Tar File");
        assertThat(cause(extract(owner, c, NOTHING))).isEqualTo("Invalid Tar File: No Valid Files");
        assertThat(owner.get(c).text()).isEqualTo("whole\n");
    }

    @Test
    void anArchiveThatEndsWithinAHeaderIsReported() {
        byte[] tar = new Tar().file("whole", "x").file("lost", "x").bytes();

        assertThat(cause(extract(owner, c, Arrays.copyOf(tar, 1024 + 100))))
                .isEqualTo("Invalid Tar File: it ends within a header");
    }

    @Test
    void aPackedArchiveIsHeldToItsChecksumWithinTheAllowance() throws IOException {
        byte[] flipped = new Tar().file("o", "x").packed("gz");
        flipped[flipped.length - 8] ^= 1;
        byte[] endless = Arrays.copyOf(new Tar().file("o", "x").bytes(), 400_000);

        assertThat(owner.put(c + "?extract-archive=tar.gz", flipped).text()).contains("400 Bad Request", "CRC32");
        assertThat(cause(extract(owner, c, endless))).contains("more than 300000 bytes");
    }

    @Test
    void aPackedArchiveThatIsDamagedAnywhereReplacesNothing() throws IOException {
        owner.put(c + "/o", bytes("good")).expect(201);
        byte[] tar = new Tar().file("o", "new").file("last", "x").bytes();
        for (String format : List.of("gz", "bz2")) {
            byte[] first = pack(format, Arrays.copyOf(tar, 1024));
            byte[] both = join(first, pack(format, Arrays.copyOfRange(tar, 1024, tar.length)));
            // The first member's checksum, the second one's signature, and its checksum.
            for (int at : List.of(first.length - 3, first.length, both.length - 3)) {
                byte[] flipped = both.clone();
                flipped[at] ^= 1;
                assertThat(owner.put(c + "?extract-archive=tar." + format, flipped)
                                .text())
                        .as("%s, byte %d", format, at)
                        .contains("400 Bad Request", "Number Files Created: 0");
            }
            assertThat(owner.put(c + "?extract-archive=tar." + format, Arrays.copyOf(both, both.length - 1))
                            .text())
                    .contains("400 Bad Request");
        }
        assertThat(owner.get(c + "/o").text()).isEqualTo("good");
        assertThat(owner.get(c).text()).isEqualTo("o\n");
    }

    @Test
    void anArchiveIsHeldToItsEtag() {
        byte[] tar = new Tar().file("o", "new").bytes();
        String etag = Md5.hex(tar);
        byte[] flipped = tar.clone();
        flipped[512] ^= 1;

        assertThat(owner.put(c + "?extract-archive=tar", flipped, "Etag", etag).text())
                .contains("Status: 422");
        owner.head(c + "/o").expect(404);
        assertThat(owner.put(c + "?extract-archive=tar", tar, "Etag", etag).text())
                .contains("201 Created");
        assertThat(owner.get(c + "/o").text()).isEqualTo("new");
    }

    @Test
    void everyMemberOfAPaddedArchiveIsExtractedThoughItOutgrowsMemory() throws IOException {
        String large = Base64.getEncoder().encodeToString(Data.random(420_000));
        byte[] tar = new Tar()
                .file("a", large.substring(0, 280_000))
                .file("b", large.substring(280_000))
                .bytes();
        for (String format : List.of("gz", "bz2")) {
            byte[] packed = join(
                    pack(format, Arrays.copyOf(tar, 280_576)),
                    pack(format, NOTHING),
                    pack(format, Arrays.copyOfRange(tar, 280_576, tar.length)),
                    new byte[5000]);
            assertThat(owner.put(
                                    c + "/" + format + "?extract-archive=tar." + format,
                                    packed,
                                    "Transfer-Encoding",
                                    "chunked")
                            .text())
                    .contains("201 Created", "Number Files Created: 2");
            assertThat(owner.get(c + "/" + format + "/a").text()
                            + owner.get(c + "/" + format + "/b").text())
                    .isEqualTo(large);
        }
    }

    @Test
    void aPackedArchiveIsReceivedFromAGuestButNotFromOneWhoHasNotLoggedIn() throws IOException {
        owner.post(c, "X-Container-Write", "test2", "X-Container-Read", ".r:*,.rlistings")
                .expect(204);
        assertThat(stranger.put(
                                ACCOUNT + "/" + c + "?extract-archive=tar.gz",
                                new Tar().file("o", "x").packed("gz"))
                        .text())
                .contains("Number Files Created: 1");
        for (String account : List.of(ACCOUNT, "/v1/AUTH_absent", "/v1/OTHER_test")) {
            try (Exchange upload = nobody.start(
                    "PUT",
                    account + "/" + c + "?extract-archive=tar.gz",
                    "Content-Length",
                    "1000000000",
                    "Expect",
                    "100-continue")) {
                assertThat(Text.decode(upload.awaitAnswer().body().readAll(1000)))
                        .contains("401 Unauthorized");
            }
        }
    }

    @Test
    void anArchiveIsNotReceivedFromSomeoneWhoMayNotWriteToItsContainer() throws IOException {
        try (Exchange upload = FIXTURE.stranger.start(
                "PUT",
                ACCOUNT + "/" + c + "?extract-archive=tar.gz",
                "Content-Length",
                "1000000000",
                "Expect",
                "100-continue")) {
            assertThat(Text.decode(upload.awaitAnswer().body().readAll(1000))).contains("403 Forbidden");
        }
    }

    private static byte[] pack(String format, byte[] plain) throws IOException {
        var packed = new ByteArrayOutputStream();
        try (OutputStream out =
                format.equals("gz") ? new GZIPOutputStream(packed) : new BZip2CompressorOutputStream(packed)) {
            out.write(plain);
        }
        return packed.toByteArray();
    }

    private static byte[] join(byte[]... parts) {
        return ByteBufUtil.getBytes(Unpooled.wrappedBuffer(parts));
    }

    @Test
    void aListOfAnotherTypeIsToldWhichToSend() {
        assertThat(owner.call("POST", "?bulk-delete", bytes(c), "Content-Type", "application/json")
                        .text())
                .contains("406 Not Acceptable", "Content-Type: text/plain");
    }

    private static JsonNode delete(Client client, String names) {
        return client.call("POST", ACCOUNT + "?bulk-delete", bytes(names), "Accept", "application/json")
                .expect(200)
                .json();
    }

    private static JsonNode extract(Client client, String path, byte[] tar) {
        return client.put(path + "?extract-archive=tar", tar, "Accept", "application/json")
                .expect(200)
                .json();
    }

    private static String cause(JsonNode report) {
        assertThat(report.path("Response Status").asText()).startsWith("4");
        return report.path("Response Body").asText();
    }
}
