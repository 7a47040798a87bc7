package org.needletail.it.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.needletail.common.Hmac;
import org.needletail.common.SignatureV4;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.proxy.pipeline.Authentication;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.KeyLimits;
import org.needletail.proxy.pipeline.SigningUser;
import org.needletail.s3.auth.SignatureVerifier;
import org.needletail.s3.wire.S3Error;
import org.needletail.s3.wire.S3Request;
import org.needletail.s3.wire.S3Settings;
import org.needletail.transport.Http;
import org.needletail.transport.Query;
import org.needletail.transport.Request;

/** A request's query and headers, a line each. Only a signature that the key has made is taken. */
final class S3SignatureTarget implements FuzzTarget, Authentication {
    private static final Instant NOW = Instant.parse("2027-01-15T08:00:00Z");
    private static final String TIME = SignatureV4.TIME.format(NOW);
    private static final SignatureV4 SIGNER = new SignatureV4("secret", "20270115", "us-east-1");

    private final S3Settings settings;
    private final SignatureVerifier verifier;
    private final List<String> signatures = new ArrayList<>();
    private final List<byte[]> seeds;

    S3SignatureTarget(Path scratch) throws IOException {
        settings = S3Settings.from(Inputs.section(scratch, "storage_domain = s3.test"));
        verifier = new SignatureVerifier(this, settings, InstantSource.fixed(NOW));
        String header = SIGNER.authorization(
                "a:b",
                "GET",
                "/b/k",
                Map.of(),
                new TreeMap<>(Map.of("host", "h", "x-amz-date", TIME, "x-amz-content-sha256", "UNSIGNED-PAYLOAD")));
        String query =
                "X-Amz-Algorithm=AWS4-HMAC-SHA256&X-Amz-Credential=a:b/20270115/us-east-1/s3/aws4_request&X-Amz-Expires=9&X-Amz-SignedHeaders=host&X-Amz-Date="
                        + TIME;
        signatures.addAll(List.of(
                header.replaceFirst(".*=", ""),
                SIGNER.signRequest(
                        TIME,
                        SignatureV4.canonicalRequest(
                                "GET",
                                "/b/k",
                                Query.parse(query).asMap(),
                                new TreeMap<>(Map.of("host", "h")),
                                "UNSIGNED-PAYLOAD")),
                version2("GET\n\n\n" + Http.date(NOW.getEpochSecond()) + "\n/b/k?acl"),
                version2("GET\n\n\n1900000000\n/b/k")));
        seeds = Inputs.of(
                "\nHost:h\nX-Amz-Date:" + TIME + "\nX-Amz-Content-Sha256:UNSIGNED-PAYLOAD\nAuthorization:" + header,
                query + "&X-Amz-Signature=" + signatures.get(1) + "\nHost:h",
                "acl\nDate:" + Http.date(NOW.getEpochSecond()) + "\nAuthorization:AWS a:b:" + signatures.get(2),
                "AWSAccessKeyId=a:b&Expires=1900000000&Signature=" + Urls.quote(signatures.get(3), ""));
    }

    private static String version2(String text) {
        return Base64.getEncoder().encodeToString(Hmac.sign("HmacSHA1", Text.encode("secret"), Text.encode(text)));
    }

    @Override
    public List<byte[]> seeds() {
        return seeds;
    }

    @Override
    public boolean check(byte[] input) throws IOException {
        String text = Text.decode(input);
        String[] lines = text.split("\n", -1);
        List<Map.Entry<String, String>> headers = Stream.of(lines)
                .skip(1)
                .map(line -> line.split(":", 2))
                .filter(parts -> parts.length == 2)
                .map(parts -> Map.entry(parts[0], parts[1]))
                .toList();
        try {
            boolean isSigned = verifier.verify(S3Request.of(
                                    Request.of("GET", "/b/k").withQuery(Query.parse(lines[0])),
                                    "/b/k",
                                    headers,
                                    settings))
                            .user()
                    != null;
            assertThat(!isSigned || signatures.stream().anyMatch(Urls.unquote(text)::contains))
                    .isTrue();
            return isSigned;
        } catch (S3Error refused) {
            return false;
        }
    }

    @Override
    public Optional<SigningUser> signingUser(String accessKey) {
        return Optional.of(new SigningUser("a:b", "a:b", "AUTH_a", "secret", KeyLimits.NONE))
                .filter(user -> user.id().equals(accessKey));
    }

    @Override
    public boolean checkSignature(Request request, String accessKey, BooleanSupplier isRight) {
        return isRight.getAsBoolean();
    }

    @Override
    public Authorizer rightsOf(SigningUser user, Request request) {
        return (_, _) -> Authorizer.Role.GUEST;
    }

    @Override
    public String loginPath() {
        return "/auth";
    }

    @Override
    public Optional<Set<String>> groupsFor(String token) {
        return Optional.empty();
    }

    @Override
    public Collection<String> accounts() {
        return List.of();
    }

    @Override
    public Optional<String> accountOf(String id) {
        return Optional.empty();
    }

    @Override
    public Optional<SigningUser> holderOf(String token) {
        return Optional.empty();
    }
}
