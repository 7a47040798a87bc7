package org.needletail.it.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import org.needletail.common.Text;
import org.needletail.s3.acl.Acl;
import org.needletail.s3.acl.AclReader;
import org.needletail.s3.bucket.CorsRules;
import org.needletail.s3.form.PostPolicy;
import org.needletail.s3.payload.AwsChunkedBody;
import org.needletail.s3.store.Tags;
import org.needletail.s3.wire.S3Error;
import org.needletail.transport.Headers;

/** S3's documents, policies and {@code aws-chunked}, chosen by the first byte. What is taken reads the same when it is written again, or cut otherwise. */
final class S3BodyTarget implements FuzzTarget {
    @Override
    public List<byte[]> seeds() {
        return Inputs.of(
                "\0<Tagging xmlns=\"urn:a\"><TagSet><Tag><Key>é&amp;</Key><Value><![CDATA[<]]></Value></Tag></TagSet></Tagging>",
                "\1<CORSConfiguration><CORSRule><AllowedOrigin>*.a</AllowedOrigin><AllowedMethod>GET</AllowedMethod><MaxAgeSeconds>5</MaxAgeSeconds></CORSRule></CORSConfiguration>",
                "\2<AccessControlPolicy><AccessControlList><Grant><Grantee xmlns:x=\"u\" x:type=\"CanonicalUser\"><ID>a</ID></Grantee><Permission>READ</Permission></Grant></AccessControlList></AccessControlPolicy>",
                "\3{\"expiration\":\"2030-01-01T00:00:00Z\",\"conditions\":[{\"bucket\":\"b\"},[\"starts-with\",\"$key\",\"a\"],[\"content-length-range\",1,9]]}",
                "\4" + "4\r\n1234\r\nA\r\n0123456789\r\n0\r\nx-amz-checksum-crc32:y/Q5Jg==\r\n\r\n");
    }

    @Override
    public boolean check(byte[] input) throws IOException {
        byte[] body = Inputs.rest(input);
        try {
            switch (Inputs.tag(input) % 5) {
                case 0 -> {
                    Tags tags = Tags.fromXml(body, Tags.MAX_ON_OBJECT);
                    assertThat(Tags.parse(tags.toStored())).isEqualTo(tags);
                    assertThat(Tags.fromHeader(tags.toHeader())).isEqualTo(tags);
                }
                case 1 -> assertThat(CorsRules.fromXml(body).rules()).isNotEmpty();
                case 2 -> {
                    Acl acl = new AclReader("owner", "owner", _ -> true).fromRequest(new Headers(), body);
                    assertThat(Acl.parse(acl.toStored())).contains(acl);
                }
                case 3 ->
                    assertThat(PostPolicy.parse(Base64.getEncoder().encodeToString(body))
                                    .minLength())
                            .isNotNegative();
                default -> {
                    Optional<String> whole = decode(body, Integer.MAX_VALUE);
                    assertThat(decode(body, 1 + Inputs.tag(input) / 5)).isEqualTo(whole);
                    return whole.isPresent();
                }
            }
            return true;
        } catch (S3Error refused) {
            return false;
        }
    }

    private static Optional<String> decode(byte[] body, int pieceSize) throws IOException {
        var pieces = new Pieces(body, pieceSize);
        try (var decoded = new AwsChunkedBody(pieces, null, true)) {
            return Optional.of(Text.decode(decoded.readAll(body.length)));
        } catch (S3Error refused) {
            return Optional.empty();
        } finally {
            pieces.requireReleased();
        }
    }
}
