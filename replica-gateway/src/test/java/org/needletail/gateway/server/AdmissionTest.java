package org.needletail.gateway.server;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.gateway.chunk.KeyFiles;
import org.needletail.gateway.client.GatewayWriter;
import org.needletail.gateway.messages.ControlRequest;
import org.needletail.gateway.messages.Operation;
import org.needletail.gateway.messages.SignedRequest;
import org.needletail.gateway.web.WebCall;

class AdmissionTest {
    private static final byte[] CHUNK = Text.encode("some bytes");

    @TempDir
    Path dir;

    private Rig rig;

    @BeforeEach
    void start() throws Exception {
        rig = new Rig(dir, "max_chunk_size = 1000", "rename");
    }

    @AfterEach
    void stop() {
        rig.close();
    }

    private static ControlRequest.Builder write() {
        return Rig.request(Operation.WRITE, "a", CHUNK);
    }

    private int statusOf(GatewayWriter sender) throws IOException {
        return sender.send(sender.sign(write()), CHUNK).status();
    }

    @Test
    void onlyAKnownSendersSignatureForThisGatewayIsAccepted() throws IOException {
        KeyFiles.generate(dir, "other");
        assertThat(rig.sender
                        .send(
                                rig.sender.sign(write()).toBuilder()
                                        .clearSignature()
                                        .build(),
                                CHUNK)
                        .status())
                .isEqualTo(403);
        assertThat(statusOf(rig.sender("far", "home", "other"))).isEqualTo(403);
        assertThat(statusOf(rig.sender("far", "stranger", "far"))).isEqualTo(403);
        assertThat(statusOf(rig.sender("near", "home", "far"))).isEqualTo(403);
        assertThat(rig.calls()).isEmpty();
        assertThat(statusOf(rig.sender)).isEqualTo(200);
    }

    @Test
    void anAlteredRequestOrChunkIsRefused() throws IOException {
        SignedRequest signed = rig.sender.sign(write());
        ByteString altered = ControlRequest.parseFrom(signed.getRequest()).toBuilder()
                .setId("b")
                .build()
                .toByteString();
        assertThat(rig.sender
                        .send(signed.toBuilder().setRequest(altered).build(), CHUNK)
                        .status())
                .isEqualTo(403);
        for (String chunk : List.of("some bytez", "some byte", "some bytes!")) {
            assertThat(rig.sender.send(signed, Text.encode(chunk)).status()).isEqualTo(400);
        }
        assertThat(rig.sender.send(signed, null).status()).isEqualTo(400);
        assertThat(rig.calls()).isEmpty();
        assertThat(rig.sender.send(signed, CHUNK).status()).isEqualTo(200);
    }

    @Test
    void aReplayIsRefusedAlsoAfterARestartAndOnceItsNonceIsForgotten() throws Exception {
        SignedRequest signed = rig.sender.sign(write());
        assertThat(rig.sender.send(signed, CHUNK).status()).isEqualTo(200);
        assertThat(rig.sender.send(signed, CHUNK).status()).isEqualTo(409);
        rig.close();
        rig.start();
        assertThat(rig.sender.send(signed, CHUNK).status()).isEqualTo(409);
        for (int minutes : List.of(6, -6)) {
            rig.skew.set(Duration.ofMinutes(minutes));
            assertThat(rig.sender.send(signed, CHUNK).summary())
                    .startsWith("403")
                    .contains("clock");
        }
        assertThat(rig.calls()).hasSize(1);
    }

    @Test
    void anOversizedChunkIsRefused() throws IOException {
        assertThat(rig.post(Operation.WRITE, "a", new byte[1001]).summary())
                .startsWith("413")
                .contains("max_chunk_size");
        assertThat(rig.post(Operation.WRITE, "a", new byte[20 << 20]).status()).isEqualTo(413);
        assertThat(rig.calls()).isEmpty();
        assertThat(rig.post(Operation.WRITE, "a", new byte[1000]).status()).isEqualTo(200);
    }

    @Test
    void noIdOrPathThatLeadsOutOfAFolderReachesTheDriver() throws IOException {
        for (String id : List.of("", "..", "../a", "a/../../b", "/a", ".a", "a\0", "a\n", "a".repeat(129))) {
            assertThat(rig.post(Operation.WRITE, id, CHUNK).status()).isEqualTo(400);
            assertThat(rig.post(Operation.DELETE, id, null).status()).isEqualTo(400);
            assertThat(rig.get(Urls.quote(id, "")).status()).isEqualTo(400);
        }
        for (String path : List.of("", "..", "../a", "/a/../../b", "a/..", "a\0b")) {
            assertThat(rig.post(Rig.rename("/a", path), null).status()).isEqualTo(400);
            assertThat(rig.post(Rig.rename(path, "/a"), null).status()).isEqualTo(400);
        }
        assertThat(rig.calls()).isEmpty();
    }

    @Test
    void whatIsNoSignedFormIsRefused() throws IOException {
        String field = "--b\r\nContent-Disposition: form-data; name=\"%s\"\r\n\r\n%s";
        for (String body : List.of(
                "",
                "text",
                field.replaceFirst("%s", "control-plane"),
                field.replaceFirst("%s", "control-plane") + "\r\n--b--\r\n",
                field.replaceFirst("%s", "data-plane") + "\r\n--b--\r\n")) {
            for (String type : List.of("multipart/form-data; boundary=b", "text/plain")) {
                WebCall answer = WebCall.send(
                        Rig.HTTP,
                        "POST",
                        rig.url(),
                        Map.of("Content-Type", type),
                        Duration.ofMinutes(1),
                        Text.encode(body));
                assertThat(answer.status()).as(body).isEqualTo(400);
            }
        }
        assertThat(rig.post(write().setOperationValue(99), CHUNK).status()).isEqualTo(400);
        assertThat(rig.post(write().setSize(-1), CHUNK).status()).isEqualTo(400);
        assertThat(rig.calls()).isEmpty();
    }
}
