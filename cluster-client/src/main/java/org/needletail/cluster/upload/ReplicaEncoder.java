package org.needletail.cluster.upload;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.diskfile.checksum.BlockChecksums;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.stream.BodyReader;
import org.needletail.transport.stream.Buffers;

/** Gives every slot the bytes as they are. */
final class ReplicaEncoder implements Encoder {
    private final int replicas;
    private final BlockChecksums.Builder checksums = new BlockChecksums.Builder();

    ReplicaEncoder(int replicas) {
        this.replicas = replicas;
    }

    @Override
    public long storedLength(long objectLength) {
        return objectLength;
    }

    @Override
    public ByteBuf take(BodyReader source, long atMost) throws IOException {
        return requireNonNull(source.read());
    }

    @Override
    public ByteBuf[] encode(ByteBuf bytes) {
        Buffers.feed(bytes, checksums::update);
        var copies = new ByteBuf[replicas];
        Arrays.setAll(copies, _ -> bytes.retainedDuplicate());
        return copies;
    }

    @Override
    public List<Headers> footers(String etag, long objectLength) {
        return Collections.nCopies(
                replicas, new Headers().set(Http.ETAG, etag).set(MetadataKeys.BLOCK_CHECKSUMS, checksums.finish(etag)));
    }
}
