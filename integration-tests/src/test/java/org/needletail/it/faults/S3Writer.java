package org.needletail.it.faults;

import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import org.needletail.common.Md5;
import org.needletail.it.faults.check.History;
import org.needletail.it.faults.check.Write;
import org.needletail.it.fixture.SignedClient;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;

/** Makes a {@link Caller}'s writes through S3, most of them in parts. */
public record S3Writer(SignedClient s3, History history) {
    static final String TAG = "X-Amz-Meta-Write";

    public static boolean writesTo(String name) {
        return name.startsWith("s3-");
    }

    /** Takes the Swift API's headers, and gives the status that it would. A null body is a DELETE. */
    int write(Operation operation, byte[] body, Headers asked) {
        Headers conditions = asked.select(name -> name.startsWith("If-"));
        Headers described = asked.select(Http.CONTENT_TYPE::equals).set(TAG, asked.get(Caller.TAG));
        try {
            Optional<Reply> reply = body == null
                    ? Optional.of(s3.delete(operation.name(), Client.flatten(conditions)))
                    : operation.id() % 3 == 0
                            ? Optional.of(s3.put(operation.name(), body, Client.flatten(described.setAll(conditions))))
                            : putInParts(operation, body, described, conditions);
            return reply.map(S3Writer::statusOf).orElse(Write.ABANDONED);
        } catch (UncheckedIOException broken) {
            return Write.NO_ANSWER;
        }
    }

    private static int statusOf(Reply reply) {
        List<String> code = SignedClient.texts(reply, "Code");
        // A slow completion has its error after a 200.
        return code.contains("NoSuchKey") ? 412 : reply.status() == 200 && !code.isEmpty() ? 500 : reply.status();
    }

    /** Empty if it never came to be completed. The first part is sent twice, and some uploads are aborted. */
    private Optional<Reply> putInParts(Operation operation, byte[] body, Headers described, Headers conditions) {
        Reply begun = s3.call("POST", operation.name() + "?uploads", new byte[0], Client.flatten(described));
        if (begun.status() != 200) {
            return Optional.empty();
        }
        String upload = operation.name() + "?uploadId=" + SignedClient.text(begun, "UploadId");
        List<byte[]> parts =
                List.of(Arrays.copyOf(body, body.length / 2), Arrays.copyOfRange(body, body.length / 2, body.length));
        s3.put(upload + "&partNumber=1", body);
        if (operation.id() % 7 == 0
                || s3.put(upload + "&partNumber=1", parts.getFirst()).status() != 200
                || s3.put(upload + "&partNumber=2", parts.getLast()).status() != 200) {
            s3.delete(upload);
            return Optional.empty();
        }
        List<String> etags = parts.stream().map(Md5::hex).toList();
        history.alias(Md5.hex(body), Md5.hex(Data.bytes(String.join("", etags))));
        history.alias(Md5.hex(body), Md5.hex(HexFormat.of().parseHex(String.join("", etags))) + "-2");
        return Optional.of(s3.complete(upload, etags, Client.flatten(conditions)));
    }
}
