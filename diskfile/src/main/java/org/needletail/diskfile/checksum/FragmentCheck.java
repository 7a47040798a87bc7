package org.needletail.diskfile.checksum;

import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.zip.CRC32;
import org.needletail.erasure.FragmentHeader;

/** Passes a run of whole fragments if each has a CRC32 in its header, and matches it. It needs no policy. */
public final class FragmentCheck implements BlockCheck {
    private final ByteBuffer header = ByteBuffer.allocate(FragmentHeader.SIZE);
    private final CRC32 crc = new CRC32();
    private int expected;
    private int payloadLeft;
    private boolean failed;

    @Override
    public void update(ByteBuffer bytes) {
        while (bytes.hasRemaining() && !failed) {
            int step = Math.min(bytes.remaining(), header.hasRemaining() ? header.remaining() : payloadLeft);
            ByteBuffer part = bytes.slice(bytes.position(), step);
            bytes.position(bytes.position() + step);
            if (header.hasRemaining()) {
                takeHeader(part);
            } else {
                crc.update(part);
                payloadLeft -= step;
            }
            if (!header.hasRemaining() && payloadLeft == 0) {
                failed |= (int) crc.getValue() != expected;
                crc.reset();
                header.clear();
            }
        }
    }

    private void takeHeader(ByteBuffer part) {
        if (header.put(part).hasRemaining()) {
            return;
        }
        Optional<FragmentHeader> parsed = FragmentHeader.parse(
                        header.duplicate().flip())
                .filter(found -> found.payloadCrc32().isPresent());
        failed = parsed.isEmpty();
        parsed.ifPresent(found -> {
            expected = found.payloadCrc32().orElseThrow();
            payloadLeft = found.payloadSize();
        });
    }

    @Override
    public boolean passed() {
        return !failed && header.position() == 0;
    }
}
