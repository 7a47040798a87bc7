package org.needletail.gateway.sync;

import java.io.IOException;
import java.io.InputStream;
import java.time.InstantSource;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.needletail.common.Timestamp;
import org.needletail.gateway.catalogue.CatalogueWriter;
import org.needletail.gateway.catalogue.Tasks;
import org.needletail.gateway.catalogue.Uploads;
import org.needletail.gateway.chunk.ChunkName;
import org.needletail.gateway.chunk.CopyKey;
import org.needletail.gateway.chunk.Seal;
import org.needletail.gateway.client.Sender;
import org.needletail.gateway.messages.Label;
import org.needletail.gateway.messages.Manifest;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.gateway.site.CopiedHeaders;
import org.needletail.gateway.site.Site;
import org.needletail.gateway.web.BodyInput;
import org.needletail.transport.Body;
import org.needletail.transport.Headers;

/** Cuts an object into blocks and a manifest, seals them and posts them. */
final class ChunkUploader {
    /** How many of one object's blocks are on their way while the next is read. */
    private static final int WINDOW = 3;

    private final Sender sender;
    private final CopyKey key;
    private final Uploads uploads;
    private final CatalogueWriter catalogues;
    private final SyncConf conf;
    private final InstantSource clock;
    private final Findings findings;

    interface Bytes {
        Body from(long offset) throws IOException;
    }

    ChunkUploader(
            Sender sender,
            Uploads uploads,
            CatalogueWriter catalogues,
            SyncConf conf,
            InstantSource clock,
            Findings findings) {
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
        if (upload.sent() == blocksOf(object)) {
            return object;
        }
        ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor();
        try (threads;
                var plain = new BodyInput(bytes.from(upload.sent() * object.getBlockSize()))) {
            Deque<Future<Long>> sending = new ArrayDeque<>();
            for (long index = upload.sent(); index < blocksOf(object); index++) {
                sending.add(threads.submit(sealBlock(object, index, plain)));
                if (sending.size() == WINDOW) {
                    uploads.advance(object, Tasks.resultOf(sending.remove()));
                    catalogues.flushIfDue();
                }
            }
            // A body that checks itself does so at its end, so the last blocks do not count as sent before that.
            if (plain.read() >= 0) {
                throw new IOException("it is longer than its Content-Length");
            }
            for (Future<Long> block : sending) {
                uploads.advance(object, Tasks.resultOf(block));
            }
        }
        return object;
    }

    /** The result posts the block, and gives how many are then sent. */
    private Callable<Long> sealBlock(StoredObject object, long index, InputStream plain) throws IOException {
        long offset = index * object.getBlockSize();
        ChunkName name = key.block(object, index);
        Label label = labelOf(object)
                .setOffset(offset)
                .setLength((int) Math.min(object.getBlockSize(), object.getSize() - offset))
                .build();
        byte[] sealed = Seal.close(key, name, label, plain);
        return () -> {
            sender.write(name, label, sealed);
            findings.sent(label.getLength());
            return index + 1;
        };
    }

    void sendManifest(StoredObject object, Headers headers) throws IOException {
        Manifest manifest = Manifest.newBuilder()
                .setObject(object)
                .addAllHeaders(CopiedHeaders.pack(headers))
                .build();
        ChunkName name = key.manifest(object);
        Label label = labelOf(object).setCompletes(true).build();
        sender.write(name, label, Seal.close(key, name, label, manifest.toByteArray()));
    }

    private static Label.Builder labelOf(StoredObject object) {
        long micros = Timestamp.parse(object.getChangedAt()).ticks() * (1_000_000 / Timestamp.TICKS_PER_SECOND);
        return Label.newBuilder()
                .setPath(Site.pathOf(object))
                .setBody(object.getBody())
                .setModifiedMicros(micros);
    }
}
