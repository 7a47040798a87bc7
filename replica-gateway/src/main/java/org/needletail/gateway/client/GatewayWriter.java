package org.needletail.gateway.client;

import com.google.protobuf.ByteString;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.security.PrivateKey;
import java.time.InstantSource;
import java.util.HexFormat;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Sha256;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;
import org.needletail.gateway.chunk.ChunkName;
import org.needletail.gateway.chunk.CopyKey;
import org.needletail.gateway.chunk.KeyFiles;
import org.needletail.gateway.chunk.Signer;
import org.needletail.gateway.messages.ControlReply;
import org.needletail.gateway.messages.ControlRequest;
import org.needletail.gateway.messages.Label;
import org.needletail.gateway.messages.Operation;
import org.needletail.gateway.messages.SignedRequest;
import org.needletail.gateway.web.WebCall;

/** Posts signed requests. Unless the driver has done the work, a method throws {@link GatewayException}. */
public final class GatewayWriter {
    private static final int NONCE = 16;

    private final GatewayReader remote;
    private final String name;
    private final PrivateKey key;
    private final InstantSource clock;

    public GatewayWriter(ConfFile file, String gateway, InstantSource clock) {
        Section conf = GatewayReader.sectionOf(file, gateway);
        this.remote = GatewayReader.from(file, gateway);
        this.name = conf.require("sender");
        this.key = KeyFiles.privateKey(conf, "signing_key_file");
        this.clock = clock;
    }

    public GatewayReader remote() {
        return remote;
    }

    /** Stores a chunk that was sealed with this label. */
    public void write(ChunkName chunk, Label label, byte[] sealed) throws IOException {
        ControlRequest.Builder request = about(Operation.WRITE, chunk);
        if (chunk.isBlock()) {
            request.setOffset(label.getOffset()).setLength(label.getLength());
        }
        post(request, sealed, ControlReply.Status.OK);
    }

    /** False if another chunk has the name. */
    public boolean create(ChunkName chunk, byte[] sealed) throws IOException {
        return isOk(post(about(Operation.CREATE, chunk), sealed, ControlReply.Status.TAKEN));
    }

    /** What the storage holds now, whatever is cached; null if nothing. */
    public byte @Nullable [] read(ChunkName chunk) throws IOException {
        ControlReply reply = post(about(Operation.READ, chunk), null, ControlReply.Status.NOT_FOUND);
        return isOk(reply) ? reply.getChunk().toByteArray() : null;
    }

    /** False if the driver had no such chunk. */
    public boolean delete(ChunkName chunk) throws IOException {
        return isOk(post(about(Operation.DELETE, chunk), null, ControlReply.Status.NOT_FOUND));
    }

    /** False if the driver keeps files, and had none there. */
    public boolean rename(String oldPath, String newPath) throws IOException {
        ControlRequest.Builder request = ControlRequest.newBuilder()
                .setOperation(Operation.RENAME)
                .setOldPath(oldPath)
                .setNewPath(newPath);
        return isOk(post(request, null, ControlReply.Status.NOT_FOUND));
    }

    private static boolean isOk(ControlReply reply) {
        return reply.getStatus() == ControlReply.Status.OK;
    }

    private static ControlRequest.Builder about(Operation operation, ChunkName chunk) {
        return ControlRequest.newBuilder()
                .setOperation(operation)
                .setKind(chunk.kind())
                .setId(chunk.id());
    }

    private ControlReply post(ControlRequest.Builder request, byte @Nullable [] chunk, ControlReply.Status alsoFine)
            throws IOException {
        if (chunk != null) {
            request.setSize(chunk.length).setSha256(ByteString.copyFrom(Sha256.of(chunk)));
        }
        WebCall answer = remote.persist(() -> send(sign(request), chunk));
        if (answer.status() == 413) {
            throw new GatewayException.Refusal(remote, "answered " + answer.summary());
        }
        if (answer.status() != 200) {
            throw new GatewayException(remote, "answered " + answer.summary());
        }
        // An empty body means success, which any web server could say.
        if (!"application/x-protobuf".equals(answer.header("Content-Type"))) {
            throw new GatewayException(remote, "is no replica gateway; correct its url");
        }
        ControlReply reply = ControlReply.parseFrom(answer.body());
        if (!isOk(reply) && reply.getStatus() != alsoFine) {
            throw new GatewayException.Refusal(remote, "has a driver that failed: " + reply.getMessage());
        }
        return reply;
    }

    /** Dates the request, and gives it a new nonce. */
    public SignedRequest sign(ControlRequest.Builder request) {
        ByteString bytes = request.setSender(name)
                .setGateway(remote.name())
                .setSentAtMillis(clock.millis())
                .setNonce(CopyKey.random(NONCE))
                .build()
                .toByteString();
        return SignedRequest.newBuilder()
                .setRequest(bytes)
                .setSignature(ByteString.copyFrom(Signer.sign(key, bytes.toByteArray())))
                .build();
    }

    /** One POST, whatever comes of it. */
    public WebCall send(SignedRequest signed, byte @Nullable [] chunk) throws IOException {
        String boundary = HexFormat.of().formatHex(CopyKey.random(32).toByteArray());
        var start = new ByteArrayOutputStream();
        start.writeBytes(field("", boundary, "control-plane"));
        signed.writeTo(start);
        if (chunk != null) {
            start.writeBytes(field("\r\n", boundary, "data-plane"));
        }
        return WebCall.send(
                remote.http(),
                "POST",
                remote.url() + "/",
                Map.of("Content-Type", "multipart/form-data; boundary=" + boundary),
                remote.timeout(),
                start.toByteArray(),
                chunk == null ? new byte[0] : chunk,
                Text.encode("\r\n--" + boundary + "--\r\n"));
    }

    private static byte[] field(String before, String boundary, String name) {
        return Text.encode(
                before + "--" + boundary + "\r\nContent-Disposition: form-data; name=\"" + name + "\"\r\n\r\n");
    }
}
