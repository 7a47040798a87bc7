package org.needletail.s3.auth;

import java.util.HexFormat;
import org.needletail.common.Sha256;
import org.needletail.common.SignatureV4;
import org.needletail.common.Text;

/** The signatures in one body, each of which covers the one before it. */
public final class ChunkSignatures {
    private static final String OF_NOTHING = Sha256.hex(new byte[0]);

    private final SignatureV4 signer;
    private final String time;
    private String previous;

    public ChunkSignatures(SignatureV4 signer, String time, String ofRequest) {
        this.signer = signer;
        this.time = time;
        previous = ofRequest;
    }

    public void checkChunk(byte[] sha256, String signature) {
        check(
                signer.signNext(
                        "PAYLOAD",
                        time,
                        previous,
                        OF_NOTHING + "\n" + HexFormat.of().formatHex(sha256)),
                signature);
    }

    /** Each of the lines ends in a line feed. */
    public void checkTrailer(String lines, String signature) {
        check(signer.signNext("TRAILER", time, previous, Sha256.hex(Text.encode(lines))), signature);
    }

    private void check(String expected, String signature) {
        if (!SignatureVerifier.areEqual(expected, signature)) {
            throw SignatureVerifier.mismatch();
        }
        previous = expected;
    }
}
