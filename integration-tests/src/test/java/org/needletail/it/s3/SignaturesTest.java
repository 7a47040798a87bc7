package org.needletail.it.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.needletail.it.fixture.SignedClient.error;
import static org.needletail.it.fixture.SignedClient.text;
import static org.needletail.it.fixture.SignedClient.texts;
import static org.needletail.testkit.Data.bytes;

import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.needletail.common.Sha256;
import org.needletail.common.SignatureV4;
import org.needletail.it.fixture.Programs;
import org.needletail.it.fixture.SignedClient;
import org.needletail.it.fixture.TestCluster;
import org.needletail.testkit.Client;
import org.needletail.testkit.Reply;
import org.needletail.transport.Headers;

class SignaturesTest {
    @AutoClose
    private static final TestCluster CLUSTER = TestCluster.create()
            .withProxySections("[filter:s3api]\nuse = egg:swift#s3api\nstorage_domain = s3.test")
            .startAll();

    @AutoClose
    private final Client nobody = new Client(CLUSTER.port());

    private final SignedClient s3 = SignedClient.tester(nobody, CLUSTER.clock());
    private final String bucket = s3.newBucket();
    private final String object = bucket + "/o";

    @AfterEach
    void nothingWasStoredThatShouldNotBe() {
        assertThat(error(s3.get(object))).isEqualTo("404 NoSuchKey");
    }

    @Test
    void theSignerAgreesWithTheExampleInAwssDocuments() {
        String nothing = Sha256.hex(new byte[0]);
        assertThat(new SignatureV4("wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY", "20130524", "us-east-1")
                        .authorization(
                                "key",
                                "GET",
                                "/test.txt",
                                Map.of(),
                                new TreeMap<>(Map.of(
                                        "host",
                                        "examplebucket.s3.amazonaws.com",
                                        "range",
                                        "bytes=0-9",
                                        "x-amz-content-sha256",
                                        nothing,
                                        "x-amz-date",
                                        "20130524T000000Z"))))
                .endsWith("f0e8bdb87c964420e857bd35b5d6ed310bd44f0170aba48dd91039c6036bdb41");
    }

    @Test
    void aWrongKeyUserOrTimeIsRefusedByName() {
        assertThat(error(s3.as("test:tester", "wrong").put(object, bytes("x")))).isEqualTo("403 SignatureDoesNotMatch");
        assertThat(error(s3.as("no:body", "testing").put(object, bytes("x")))).isEqualTo("403 InvalidAccessKeyId");
        assertThat(error(SignedClient.tester(nobody, InstantSource.offset(CLUSTER.clock(), Duration.ofMinutes(16)))
                        .put(object, bytes("x"))))
                .isEqualTo("403 RequestTimeTooSkewed");
        assertThat(error(nobody.put("/" + object, bytes("x")))).isEqualTo("403 AccessDenied");
        assertThat(error(nobody.put("/" + object, bytes("x"), "Authorization", "")))
                .isEqualTo("403 AccessDenied");
        assertThat(error(nobody.put("/" + object, bytes("x"), "Authorization", "AWS HAHAHA")))
                .isEqualTo("400 InvalidArgument");
    }

    @Test
    void aSignatureIsGoodForItsOwnMethodPathAndQueryAlone() {
        String[] signed = s3.sign("PUT", bucket + "/other");
        assertThat(error(nobody.put("/" + object, bytes("x"), signed))).isEqualTo("403 SignatureDoesNotMatch");
        assertThat(error(nobody.put("/" + bucket + "/other?acl", bytes("x"), signed)))
                .isEqualTo("403 SignatureDoesNotMatch");
        assertThat(error(nobody.delete("/" + bucket + "/other", signed))).isEqualTo("403 SignatureDoesNotMatch");
        nobody.put("/" + bucket + "/other", bytes("x"), signed).expect(200);
    }

    @Test
    void anUnsignedAmzHeaderIsRefused() {
        for (String name : List.of("x-amz-acl", "x-amz-copy-source", "x-amz-meta-a", "x-amz-tagging")) {
            assertThat(error(s3.put(object, bytes("x"), "!" + name, "public-read")))
                    .isEqualTo("403 AccessDenied");
        }
    }

    @Test
    void swiftsHeadersHaveNoEffectSignedOrNot() {
        s3.put(bucket + "/secret", bytes("secret")).expect(200);
        for (String mark : List.of("", "!")) {
            for (Map.Entry<String, String> header : Map.of(
                            "X-Copy-From",
                            bucket + "/secret",
                            "X-Symlink-Target",
                            bucket + "/secret",
                            "X-Object-Manifest",
                            bucket + "/secret",
                            "X-Delete-After",
                            "1000",
                            "Lifepoint",
                            "[] deletable=no",
                            "X-Object-Meta-Planted",
                            "yes",
                            "X-Object-Sysmeta-S3api-Etag",
                            "planted")
                    .entrySet()) {
                s3.put(bucket + "/plain", new byte[0], mark + header.getKey(), header.getValue())
                        .expect(200);
                Reply stored =
                        CLUSTER.client().get(bucket + "/plain?symlink=get").expect(200);
                assertThat(stored.bytes()).isEmpty();
                assertThat(stored.headers().asMap().keySet())
                        .noneMatch(name -> name.matches("X-(Symlink|Object-Manifest|Delete|Object-Meta).*|Lifepoint"));
            }
        }
        assertThat(error(s3.as("test2:tester2", "testing2")
                        .get(
                                bucket + "/secret",
                                "!X-Auth-Token",
                                CLUSTER.client().token())))
                .isEqualTo("403 AccessDenied");
        String open = s3.newBucket("X-Container-Read", ".r:*", "!X-Storage-Policy", "rep3");
        assertThat(CLUSTER.client().head(open).headers().asMap())
                .doesNotContainKey("X-Container-Read")
                .containsEntry("X-Storage-Policy", "ec42");
    }

    @Test
    void whatIsNotBuiltIsRefused() {
        for (String name : List.of(
                "x-amz-server-side-encryption",
                "x-amz-server-side-encryption-customer-key",
                "x-amz-object-lock-mode",
                "x-amz-object-lock-legal-hold",
                "x-amz-storage-class",
                "x-amz-checksum-md5")) {
            assertThat(error(s3.put(object, bytes("x"), name, "v"))).isEqualTo("501 NotImplemented");
        }
        for (String target : List.of(
                object + "?retention",
                object + "?legal-hold",
                object + "?tomorrows-subresource",
                bucket + "?policy",
                bucket + "?lifecycle",
                bucket + "?encryption")) {
            assertThat(error(s3.put(target, bytes("x")))).isEqualTo("501 NotImplemented");
        }
    }

    @Test
    void aBodyThatIsNotWhatWasPromisedIsNotStored() {
        assertThat(error(s3.put(object, bytes("x"), "x-amz-content-sha256", Sha256.hex(bytes("y")))))
                .isEqualTo("400 XAmzContentSHA256Mismatch");
        assertThat(error(s3.put(object, bytes("x"), "Content-MD5", "1B2M2Y8AsgTpgAmY7PhCfg==")))
                .isEqualTo("400 BadDigest");
        assertThat(error(s3.put(object, new byte[0], "x-amz-checksum-crc32", "y/Q5Jg==")))
                .isEqualTo("400 BadDigest");
    }

    @ParameterizedTest
    @CsvSource({
        "crc32, y/Q5Jg==",
        "crc32c, 4waSgw==",
        "crc64nvme, rosUhgp5mIg=",
        "sha1, 98O8HYCOBHMq32eZZczDTKeuNEE=",
        "sha256, FeKw08M4keuw8e9gnsQZQgwg4yDOlMZfvIwzEkSOsiU="
    })
    void eachChecksumIsCheckedStoredAndReturned(String algorithm, String ofTheNineDigits) {
        String header = "x-amz-checksum-" + algorithm;
        assertThat(error(s3.put(object, bytes("123456780"), header, ofTheNineDigits)))
                .isEqualTo("400 BadDigest");
        s3.put(bucket + "/right", bytes("123456789"), header, ofTheNineDigits).expect(200);
        assertThat(s3.get(bucket + "/right", "x-amz-checksum-mode", "ENABLED").header(header))
                .isEqualTo(ofTheNineDigits);
        assertThat(s3.get(bucket + "/right", "x-amz-checksum-mode", "ENABLED", "Range", "bytes=0-1")
                        .header(header))
                .isNull();
    }

    /** The nine digits in two chunks, changed on their way. */
    private Reply putChunked(String target, String form, String transferEncoding, UnaryOperator<String> damage) {
        boolean isSigned = form.startsWith("AWS4");
        boolean hasTrailer = form.endsWith("TRAILER");
        var asked = new Headers()
                .set("x-amz-content-sha256", "STREAMING-" + form)
                .set("Content-Encoding", "aws-chunked")
                .set("x-amz-decoded-content-length", "9")
                .set("x-amz-trailer", hasTrailer ? "x-amz-checksum-crc32" : null)
                .set("!Transfer-Encoding", transferEncoding);
        String[] headers = s3.sign("PUT", target, Client.flatten(asked));
        String time = headers[List.of(headers).indexOf("X-Amz-Date") + 1];
        String previous = headers[List.of(headers).indexOf("Authorization") + 1].replaceFirst(".*=", "");
        var body = new StringBuilder();
        for (String chunk : List.of("1234", "56789", "")) {
            previous = s3.signer(time)
                    .signNext("PAYLOAD", time, previous, Sha256.hex(new byte[0]) + "\n" + Sha256.hex(bytes(chunk)));
            body.append(chunk.length())
                    .append(isSigned ? ";chunk-signature=" + previous : "")
                    .append("\r\n")
                    .append(chunk.isEmpty() ? "" : chunk + "\r\n");
        }
        String trailer = "x-amz-checksum-crc32:y/Q5Jg==";
        body.append(hasTrailer ? trailer + "\r\n" : "")
                .append(
                        hasTrailer && isSigned
                                ? "x-amz-trailer-signature:"
                                        + s3.signer(time)
                                                .signNext("TRAILER", time, previous, Sha256.hex(bytes(trailer + "\n")))
                                        + "\r\n"
                                : "");
        return nobody.put("/" + target, bytes(damage.apply(body + "\r\n")), headers);
    }

    @ParameterizedTest
    @CsvSource({
        "AWS4-HMAC-SHA256-PAYLOAD,",
        "AWS4-HMAC-SHA256-PAYLOAD, chunked",
        "AWS4-HMAC-SHA256-PAYLOAD-TRAILER,",
        "AWS4-HMAC-SHA256-PAYLOAD-TRAILER, chunked",
        "UNSIGNED-PAYLOAD-TRAILER,",
        "UNSIGNED-PAYLOAD-TRAILER, chunked"
    })
    void eachFormOfAwsChunkedIsDecodedAndChecked(String form, String transferEncoding) {
        putChunked(bucket + "/right", form, transferEncoding, body -> body).expect(200);
        Reply stored = s3.get(bucket + "/right");
        assertThat(stored.text()).isEqualTo("123456789");
        assertThat(stored.header("Content-Encoding")).isNull();
        assertThat(error(putChunked(object, form, transferEncoding, body -> body.replace("\n56789", "\n56780"))))
                .isEqualTo(form.startsWith("AWS4") ? "403 SignatureDoesNotMatch" : "400 BadDigest");
        assertThat(error(putChunked(
                        object, form, transferEncoding, body -> body.substring(0, body.indexOf("\n56789\r\n") + 8))))
                .isEqualTo("400 IncompleteBody");
        assertThat(error(putChunked(object, form, transferEncoding, body -> body.replace("\n1234\r", "\n123\r"))))
                .isEqualTo("400 IncompleteBody");
        if (form.endsWith("TRAILER")) {
            assertThat(error(putChunked(
                            object, form, transferEncoding, body -> body.replaceFirst("x-amz-checksum.*\r\n", ""))))
                    .isEqualTo(form.startsWith("AWS4") ? "403 SignatureDoesNotMatch" : "400 MalformedTrailerError");
        }
    }

    @Test
    void pathsAreNotNormalised() {
        List<String> keys = List.of("../o", "./o", "/o", "a/../o", "a//o", "o/", "\uFFFD", "😀");
        keys.forEach(key -> s3.put(bucket + "/" + key, bytes(key)).expect(200));
        keys.forEach(key -> assertThat(s3.get(bucket + "/" + key).text()).isEqualTo(key));
        assertThat(texts(s3.get(bucket + "?list-type=2"), "Key")).isEqualTo(keys);
    }

    @Test
    void aHostCanNameTheBucket() {
        s3.put(bucket + "/healthcheck", bytes("an object")).expect(200);
        String host = bucket + ".s3.test:" + CLUSTER.port();
        assertThat(Programs.run(
                        Map.of(),
                        CLUSTER.root(),
                        "curl",
                        "-fsS",
                        "--noproxy",
                        "*",
                        "--resolve",
                        host + ":127.0.0.1",
                        "--aws-sigv4",
                        "aws:amz:us-east-1:s3",
                        "-H",
                        "x-amz-content-sha256: UNSIGNED-PAYLOAD",
                        "http://test%3Atester:testing@" + host + "/healthcheck"))
                .isEqualTo("an object");
    }

    @Test
    void xmlPastItsLimitsOrWithEntitiesIsRefused() {
        for (String xml : List.of(
                "<!DOCTYPE a [<!ENTITY e \"x\">]><Tagging><TagSet>&e;</TagSet></Tagging>",
                "<Tagging>".repeat(100_000),
                "<Tagging><TagSet/>" + " ".repeat(5 << 20) + "</Tagging>")) {
            assertThat(error(s3.put(bucket + "?tagging", bytes(xml)))).isEqualTo("400 MalformedXML");
        }
        s3.put(bucket + "?tagging", bytes("\uFEFF<?xml version=\"1.0\"?>\r\n<Tagging>\r\n<TagSet/>\r\n</Tagging>\r\n"))
                .expect(204);
    }

    @Test
    void anErrorNamesItsTransaction() {
        Reply missing = s3.get(object);
        assertThat(text(missing, "RequestId"))
                .isEqualTo(missing.header("X-Trans-Id"))
                .isEqualTo(missing.header("X-Amz-Request-Id"));
    }
}
