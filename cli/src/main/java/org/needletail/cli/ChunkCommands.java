package org.needletail.cli;

import com.google.protobuf.ByteString;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.ConfigException;
import org.needletail.gateway.chunk.BadChunkException;
import org.needletail.gateway.chunk.ChunkCipher;
import org.needletail.gateway.chunk.ChunkName;
import org.needletail.gateway.chunk.CopyKey;
import org.needletail.gateway.client.GatewayException;
import org.needletail.gateway.client.GatewayReader;
import org.needletail.gateway.client.GatewayWriter;
import org.needletail.gateway.messages.ChunkKind;
import org.needletail.gateway.messages.Label;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code gateway put}, {@code get}, {@code rm} and {@code mv}: a sender by hand, one chunk at a time. */
final class ChunkCommands {
    private static final int MAX_CHUNK = 64 << 20;

    private ChunkCommands() {}

    abstract static class ToGateway implements Callable<Integer> {
        @Parameters(index = "0", paramLabel = "CONF", description = "The sender's conf.")
        Path conf = Path.of("");

        @Parameters(index = "1", paramLabel = "NAME", description = "The gateway's name.")
        String gateway = "";

        abstract void run() throws IOException;

        GatewayWriter sender() {
            return new GatewayWriter(ConfFile.read(conf), gateway, InstantSource.system());
        }

        @Override
        public Integer call() throws IOException {
            try {
                run();
                return 0;
            } catch (GatewayException | BadChunkException e) {
                throw new ConfigException(String.valueOf(e.getMessage()), e);
            }
        }
    }

    abstract static class OfChunk extends ToGateway {
        @Parameters(index = "2", paramLabel = "ID", description = "The chunk's id.")
        String id = "";

        @Option(names = "--manifest", description = "The chunk is a manifest, and not a block.")
        boolean manifest;

        ChunkName name() {
            try {
                return new ChunkName(manifest ? ChunkKind.MANIFEST : ChunkKind.BLOCK, id);
            } catch (IllegalArgumentException e) {
                throw new ConfigException("'" + id + "' is refused: " + e.getMessage(), e);
            }
        }
    }

    @Command(
            name = "put",
            description = "Seals a file with the key, and stores it as one chunk.",
            footerHeading = "%nExamples:%n",
            footer = {"  needletail gateway put offsite-sync.conf vault chunk1 notes.txt"})
    static final class Put extends OfChunk {
        @Parameters(index = "3", paramLabel = "FILE", description = "Up to the gateway's max_chunk_size.")
        Path file = Path.of("");

        @Option(
                names = "--path",
                paramLabel = "PATH",
                description = "Where a driver that keeps files shows a block. Default: ID.")
        @Nullable
        String path;

        @Override
        void run() throws IOException {
            GatewayWriter sender = sender();
            byte[] plain;
            try (InputStream in = Files.newInputStream(file)) {
                plain = in.readNBytes(MAX_CHUNK + 1);
            }
            if (plain.length > MAX_CHUNK) {
                throw new ConfigException(file + " is over 64 MiB, which no chunk can be; split it");
            }
            Label label = Label.newBuilder()
                    .setLength(plain.length)
                    .setPath(manifest ? "" : path == null ? id : path)
                    .setBody(CopyKey.random(16))
                    .setModifiedMicros(TimeUnit.MILLISECONDS.toMicros(
                            InstantSource.system().millis()))
                    .setCompletes(true)
                    .build();
            sender.write(name(), label, ChunkCipher.close(sender.remote().key(), name(), label, plain));
        }
    }

    @Command(
            name = "get",
            description = "Fetches a chunk, verifies it, and writes its plain bytes.",
            footerHeading = "%nExamples:%n",
            footer = {"  needletail gateway get offsite-sync.conf vault chunk1 notes.txt"})
    static final class Get extends OfChunk {
        @Parameters(index = "3", arity = "0..1", paramLabel = "FILE", description = "Default: standard output.")
        @Nullable
        Path file;

        @Override
        void run() throws IOException {
            ByteBuffer plain = GatewayReader.from(ConfFile.read(conf), gateway)
                    .open(name())
                    .bytes();
            try (OutputStream out =
                    file == null ? new FileOutputStream(FileDescriptor.out) : Files.newOutputStream(file)) {
                ByteString.copyFrom(plain).writeTo(out);
            }
        }
    }

    @Command(
            name = "rm",
            description = "Deletes a chunk.",
            footerHeading = "%nExamples:%n",
            footer = {"  needletail gateway rm offsite-sync.conf vault chunk1"})
    static final class Remove extends OfChunk {
        @Override
        void run() throws IOException {
            if (!sender().delete(name())) {
                throw new BadChunkException(name(), "is missing");
            }
        }
    }

    @Command(
            name = "mv",
            description = "Tells the driver that a file has a new path. Its chunks keep their ids.",
            footerHeading = "%nExamples:%n",
            footer = {"  needletail gateway mv offsite-sync.conf vault notes.txt old/notes.txt"})
    static final class Move extends ToGateway {
        @Parameters(index = "2", paramLabel = "OLD_PATH")
        String oldPath = "";

        @Parameters(index = "3", paramLabel = "NEW_PATH")
        String newPath = "";

        @Override
        void run() throws IOException {
            if (!sender().rename(oldPath, newPath)) {
                throw new ConfigException("the driver has no file " + oldPath + "; check the path");
            }
        }
    }
}
