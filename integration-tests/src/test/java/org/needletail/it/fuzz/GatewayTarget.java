package org.needletail.it.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.SecureRandom;
import java.security.Signature;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import org.needletail.common.Sha256;
import org.needletail.common.Text;
import org.needletail.gateway.chunk.KeyFiles;
import org.needletail.gateway.messages.ChunkKind;
import org.needletail.gateway.messages.ControlRequest;
import org.needletail.gateway.messages.Operation;
import org.needletail.gateway.messages.SignedRequest;
import org.needletail.gateway.server.Admissions;
import org.needletail.testkit.Data;
import org.needletail.transport.Handler;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/**
 * A POST is refused with a 4xx unless it is signed, names something safe and has the chunk signed for; and it passes only
 * once. An input is a whole form, or a request for the target to sign.
 */
final class GatewayTarget implements FuzzTarget {
    private static final InstantSource CLOCK = InstantSource.fixed(Instant.ofEpochSecond(1_800_000_000));
    private static final byte[] CHUNK = Text.encode("sealed");
    private static final int FORM = 0;
    private static final int TO_SIGN = 1;

    private final Path nonces;
    private final KeyPair keys;

    GatewayTarget(Path scratch) {
        nonces = scratch.resolve("nonces");
        try {
            // The same keys each time, so that a corpus keeps its signatures.
            SecureRandom seeded = SecureRandom.getInstance("SHA1PRNG");
            seeded.setSeed(1);
            KeyPairGenerator generator = KeyPairGenerator.getInstance(KeyFiles.SIGNATURE);
            generator.initialize(255, seeded);
            keys = generator.generateKeyPair();
        } catch (GeneralSecurityException e) {
            throw new AssertionError(e);
        }
    }

    private static ControlRequest.Builder request(Operation operation) {
        return ControlRequest.newBuilder()
                .setOperation(operation)
                .setSender("home")
                .setGateway("far")
                .setSentAtMillis(CLOCK.millis())
                .setNonce(ByteString.copyFrom(new byte[16]));
    }

    private static ControlRequest write() {
        return request(Operation.WRITE)
                .setKind(ChunkKind.BLOCK)
                .setId("a.1")
                .setOffset(1)
                .setLength(2)
                .setSize(CHUNK.length)
                .setSha256(ByteString.copyFrom(Sha256.of(CHUNK)))
                .build();
    }

    @Override
    public List<byte[]> seeds() {
        ControlRequest rename = request(Operation.RENAME)
                .setOldPath("/a/./b")
                .setNewPath("c..d/e")
                .build();
        return List.of(
                Inputs.tagged(FORM, form(write().toByteArray(), true)),
                Inputs.tagged(TO_SIGN, write().toByteArray()),
                Inputs.tagged(TO_SIGN + 2, rename.toByteArray()));
    }

    private byte[] form(byte[] request, boolean withChunk) {
        String field = "\r\n--edge\r\nContent-Disposition: form-data; name=\"%s-plane\"\r\n\r\n%s";
        SignedRequest signed = SignedRequest.newBuilder()
                .setRequest(ByteString.copyFrom(request))
                .setSignature(sign(request))
                .build();
        return Text.encode(field.formatted("control", Text.decode(signed.toByteArray()))
                + (withChunk ? field.formatted("data", Text.decode(CHUNK)) : "") + "\r\n--edge--\r\n");
    }

    private ByteString sign(byte[] request) {
        try {
            Signature signature = Signature.getInstance(KeyFiles.SIGNATURE);
            signature.initSign(keys.getPrivate());
            signature.update(request);
            return ByteString.copyFrom(signature.sign());
        } catch (GeneralSecurityException e) {
            throw new AssertionError(e);
        }
    }

    @Override
    public boolean check(byte[] input) throws IOException {
        boolean toSign = Inputs.tag(input) % 2 == TO_SIGN;
        byte[] form = toSign ? form(Inputs.rest(input), (Inputs.tag(input) & 2) == 0) : Inputs.rest(input);
        Data.deleteTree(nonces);
        Handler gateway = Admissions.of(keys.getPublic(), nonces, CLOCK, (request, chunk) -> {
            assertThat(toSign || request.equals(write())).as("it was signed").isTrue();
            requireSafe(request, chunk);
        });
        int status = post(gateway, form);
        assertThat(status).isIn(200, 400, 403, 413);
        if (status == 200) {
            assertThat(post(gateway, form)).isEqualTo(409);
        }
        return status == 200;
    }

    private static void requireSafe(ControlRequest request, byte[] chunk) {
        if (request.getOperation() == Operation.RENAME) {
            String paths = request.getOldPath() + "/" + request.getNewPath();
            assertThat(paths).doesNotContain("\0");
            assertThat(paths.split("/", -1)).doesNotContain("..");
        } else {
            assertThat(request.getId()).matches("[^./\\x00][^/\\x00]*");
        }
        if (chunk.length > 0) {
            assertThat(chunk).hasSize((int) request.getSize());
            assertThat(Sha256.of(chunk)).isEqualTo(request.getSha256().toByteArray());
        }
    }

    private static int post(Handler gateway, byte[] form) {
        var body = new Pieces(form, 50);
        Request post = Request.of("POST", "/").withBody(body);
        post.headers().set(Http.CONTENT_TYPE, "multipart/form-data; boundary=edge");
        try (Response response = Refusals.answer(gateway, post)) {
            body.requireReleased();
            return response.status();
        }
    }
}
