package org.needletail.gateway.sync;

import java.io.IOException;
import java.time.InstantSource;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.zip.CRC32C;
import java.util.zip.CheckedInputStream;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.gateway.catalogue.CatalogueWriter;
import org.needletail.gateway.catalogue.Uploads;
import org.needletail.gateway.chunk.BufferPool;
import org.needletail.gateway.chunk.ChunkCipher;
import org.needletail.gateway.chunk.ChunkName;
import org.needletail.gateway.chunk.CopyKey;
import org.needletail.gateway.client.GatewayException;
import org.needletail.gateway.client.GatewayWriter;
import org.needletail.gateway.messages.Label;
import org.needletail.gateway.messages.Manifest;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.gateway.site.ClusterAccess;
import org.needletail.gateway.site.CopiedHeaders;
import org.needletail.node.tasks.TaskGroup;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.BodyInputStream;

/** Cuts an object into blocks and a manifest, seals them and posts them. */
final class ChunkUploader {
    /** How many of one object's blocks are on their way while the next is read. */
    private static final int WINDOW = 3;

    static final int MAX_REFUSALS = 100;

    private final GatewayWriter sender;
    private final CopyKey key;
    private final Uploads uploads;
    private final CatalogueWriter catalogues;
    private final SyncConf conf;
    private final InstantSource clock;
    private final PassResults findings;
    private final AtomicInteger refusals = new AtomicInteger();
    private final BufferPool buffers = new BufferPool();

    interface Bytes {
        Body open() throws IOException;
    }

    ChunkUploader(
            GatewayWriter sender,
            Uploads uploads,
            CatalogueWriter catalogues,
            SyncConf conf,
            InstantSource clock,
            PassResults findings) {
        this.sender = sender;
        this.key = sender.remote().key();
        this.uploads = uploads;
        this.catalogues = catalogues;
        this.conf = conf;
        this.clock = clock;
        this.findings = findings;
    }

    static long blocksOf(StoredObject object) {
        return Math.ceilDiv(object.getSize(), object.getBlockSize());
    }

    /** Goes on where an earlier pass stopped, if there was one, and then the result has that pass's body. */
    StoredObject sendBlocks(StoredObject.Builder version, Bytes bytes) throws IOException {
        Uploads.Upload upload =
                uploads.begin(version.setBlockSize(conf.blockSize()).build(), clock.instant());
        StoredObject object =
                version.setBody(upload.body()).setBlockSize(upload.blockSize()).build();
        if (!isStillStored(object, upload.sent()) || !send(object, upload.sent(), bytes)) {
            uploads.advance(object, Uploads.Sent.NOTHING);
            send(object, Uploads.Sent.NOTHING, bytes);
        }
        return object;
    }

    /** The gateway may have other storage by now. */
    private boolean isStillStored(StoredObject object, Uploads.Sent sent) throws IOException {
        try {
            return sent.blocks() > 0 && sender.read(key.block(object, sent.blocks() - 1)) != null;
        } catch (GatewayException.Refusal unreadable) {
            return false;
        }
    }

    /**
     * False if the blocks that were sent before are not the object's. What Swift wrote is checked only by a read of the
     * whole, at its end, so they may have come from a damaged replica.
     */
    private boolean send(StoredObject object, Uploads.Sent before, Bytes bytes) throws IOException {
        if (object.getSize() == 0) {
            return true;
        }
        try (var threads = new TaskGroup(WINDOW);
                var plain = new CheckedInputStream(new BodyInputStream(bytes.open()), new CRC32C())) {
            for (long index = 0; index < before.blocks(); index++) {
                plain.readNBytes(object.getBlockSize());
            }
            if (plain.getChecksum().getValue() != before.crc()) {
                return false;
            }
            Deque<Future<Uploads.Sent>> sending = new ArrayDeque<>();
            for (long index = before.blocks(); index < blocksOf(object); index++) {
                sending.add(threads.submit(sealBlock(object, index, plain)));
                if (sending.size() == WINDOW) {
                    uploads.advance(object, TaskGroup.resultOf(sending.remove()));
                    catalogues.flushIfDue();
                }
            }
            if (plain.read() >= 0) {
                throw new IOException("it is longer than its Content-Length");
            }
            for (Future<Uploads.Sent> block : sending) {
                uploads.advance(object, TaskGroup.resultOf(block));
            }
        }
        return true;
    }

    /** The result posts the block, and gives what is then sent. */
    private Callable<Uploads.Sent> sealBlock(StoredObject object, long index, CheckedInputStream plain)
            throws IOException {
        ChunkName name = key.block(object, index);
        Label label = labelOf(object, index);
        byte[] sealed = ChunkCipher.close(key, name, label, plain, buffers::take);
        var sent = new Uploads.Sent(index + 1, plain.getChecksum().getValue());
        return () -> {
            write(name, label, sealed);
            buffers.giveBack(sealed);
            findings.sent(label.getLength());
            return sent;
        };
    }

    /** A chunk that the gateway refuses fails its own object alone, until so many are refused that the rest will be too. */
    private void write(ChunkName name, Label label, byte[] sealed) throws IOException {
        try {
            sender.write(name, label, sealed);
        } catch (GatewayException.Refusal e) {
            if (refusals.incrementAndGet() > MAX_REFUSALS) {
                findings.abort(e);
            }
            throw new IOException(e.getMessage(), e);
        }
    }

    /** The storage may be full. The pass then goes on for its deletes, which make room. */
    boolean hasGivenUp() {
        return refusals.get() > MAX_REFUSALS;
    }

    /** Reads the object to its end, where what Swift wrote is checked. */
    void resendBlocks(StoredObject object, Set<Long> blocks, Bytes bytes) throws IOException {
        if (blocks.isEmpty()) {
            return;
        }
        try (var plain = new BodyInputStream(bytes.open())) {
            for (long index = 0; index < blocksOf(object); index++) {
                Label label = labelOf(object, index);
                if (blocks.contains(index)) {
                    ChunkName name = key.block(object, index);
                    write(name, label, ChunkCipher.close(key, name, label, plain, buffers::take));
                    findings.sent(label.getLength());
                } else {
                    plain.skipNBytes(label.getLength());
                }
            }
            if (plain.read() >= 0) {
                throw new IOException("it is longer than its Content-Length");
            }
        }
    }

    void sendManifest(StoredObject object, Metadata headers) throws IOException {
        Manifest manifest = Manifest.newBuilder()
                .setObject(object)
                .addAllHeaders(CopiedHeaders.pack(headers))
                .build();
        ChunkName name = key.manifest(object);
        Label label = labelOf(object).setCompletes(true).build();
        write(name, label, ChunkCipher.close(key, name, label, manifest.toByteArray()));
    }

    private static Label labelOf(StoredObject object, long block) {
        long offset = block * object.getBlockSize();
        return labelOf(object)
                .setOffset(offset)
                .setLength((int) Math.min(object.getBlockSize(), object.getSize() - offset))
                .build();
    }

    private static Label.Builder labelOf(StoredObject object) {
        long micros = Timestamp.parse(object.getChangedAt()).ticks() * (1_000_000 / Timestamp.TICKS_PER_SECOND);
        return Label.newBuilder()
                .setPath(ClusterAccess.pathOf(object))
                .setBody(object.getBody())
                .setModifiedMicros(micros);
    }
}
