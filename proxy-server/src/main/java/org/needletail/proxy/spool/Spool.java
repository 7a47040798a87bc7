package org.needletail.proxy.spool;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import java.io.EOFException;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;
import org.needletail.common.threads.CarrierThreads;
import org.needletail.node.disk.DurableFiles;
import org.needletail.transport.stream.Body;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Bytes that are written once and then read. The last few are in memory, and the rest in a file of Java's temporary
 * folder. That file has no name, so not even a crash leaves it behind.
 */
public final class Spool extends OutputStream {
    private static final Logger LOG = LoggerFactory.getLogger(Spool.class);
    private static final int IN_MEMORY = 256 << 10;
    private static final int PIECE = 64 << 10;

    /** Left to the other users of the file system, or a tenth of a small one. */
    private static final long RESERVE = 256 << 20;

    private final Path folder = Path.of(System.getProperty("java.io.tmpdir"));
    private final int reserves;
    private byte[] tail = new byte[0];
    private int inTail;
    private @Nullable FileChannel file;
    private long inFile;

    /** For a few megabytes. */
    public Spool() {
        this(1);
    }

    private Spool(int reserves) {
        this.reserves = reserves;
    }

    /** For as much as a client sends. It stops sooner than the others, so that it cannot take their room. */
    public static Spool forAnySize() {
        return new Spool(2);
    }

    public long length() {
        return inFile + inTail;
    }

    @Override
    public void write(int value) throws IOException {
        write(new byte[] {(byte) value});
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
        for (int done = 0; done < length; ) {
            if (inTail == IN_MEMORY) {
                spill();
            }
            int step = Math.min(length - done, IN_MEMORY - inTail);
            if (inTail + step > tail.length) {
                tail = Arrays.copyOf(tail, Math.min(IN_MEMORY, 2 * (inTail + step)));
            }
            System.arraycopy(bytes, offset + done, tail, inTail, step);
            inTail += step;
            done += step;
        }
    }

    /** Adds the body's next piece, or tells that it has ended. */
    public boolean addPiece(Body body) throws IOException {
        ByteBuf piece = body.read();
        if (piece == null) {
            return false;
        }
        try {
            piece.readBytes(this, piece.readableBytes());
            return true;
        } finally {
            piece.release();
        }
    }

    private void spill() throws SpoolException {
        try (CarrierThreads.Loan _ = CarrierThreads.borrow()) {
            var space = folder.toFile();
            if (file == null) {
                file = FileChannel.open(
                        Files.createTempFile(folder, "needletail-", ".spool"),
                        StandardOpenOption.READ,
                        StandardOpenOption.WRITE,
                        StandardOpenOption.DELETE_ON_CLOSE);
            }
            if (space.getUsableSpace() < reserves * Math.min(RESERVE, space.getTotalSpace() / 10)) {
                throw new IOException("it is nearly full");
            }
            DurableFiles.writeFully(file, ByteBuffer.wrap(tail, 0, inTail));
            inFile = length();
            inTail = 0;
        } catch (IOException e) {
            throw failure(e);
        }
    }

    private SpoolException failure(IOException cause) {
        LOG.error(
                "The temporary folder {} cannot be used ({}); make room, or name another with -Djava.io.tmpdir in"
                        + " JAVA_OPTS",
                folder,
                cause.toString());
        return new SpoolException(cause);
    }

    public Body open() {
        return open(0, length());
    }

    /** The spool must stay open while the body is read. */
    public Body open(long start, long length) {
        return Body.concat(LongStream.iterate(0, at -> at < length, at -> at + PIECE)
                .<Body.Source>mapToObj(at -> () -> Body.of(read(start + at, (int) Math.min(PIECE, length - at))))
                .iterator());
    }

    private byte[] read(long start, int length) throws SpoolException {
        byte[] bytes = new byte[length];
        int fromFile = Math.clamp(inFile - start, 0, length);
        if (fromFile > 0) {
            readFile(ByteBuffer.wrap(bytes, 0, fromFile), start);
        }
        System.arraycopy(tail, (int) Math.max(0, start - inFile), bytes, fromFile, length - fromFile);
        return bytes;
    }

    private void readFile(ByteBuffer target, long start) throws SpoolException {
        try (CarrierThreads.Loan _ = CarrierThreads.borrow()) {
            while (target.hasRemaining()) {
                if (requireNonNull(file).read(target, start + target.position()) < 0) {
                    throw new EOFException("a file is shorter than it was");
                }
            }
        } catch (IOException e) {
            throw failure(e);
        }
    }

    @Override
    public void close() {
        if (file != null) {
            try (CarrierThreads.Loan _ = CarrierThreads.borrow()) {
                file.close();
            } catch (IOException e) {
                LOG.warn("Cannot close a temporary file: {}", e.toString());
            }
        }
    }
}
