package org.needletail.gateway.drivers;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.File;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.needletail.gateway.chunk.BadChunkException;
import org.needletail.gateway.chunk.BufferPool;
import org.needletail.gateway.chunk.ChunkName;
import org.needletail.gateway.pipe.Message;
import org.needletail.gateway.pipe.Method;
import org.needletail.node.disk.Pipes;

/** A worker of a built-in driver, started as {@code DriverProgram DRIVER METHOD}. It ends when its input does. */
public final class DriverProgram {
    public static final List<String> NAMES = List.of("disk", "tree", "swift", "s3");

    private static final int MAX_MESSAGE = 256 << 20;
    private static final int STANDARD_INPUT = 0;
    private static final int STANDARD_OUTPUT = 1;
    private static final int PIPE_SIZE = 1 << 20;
    private static final byte[] NOTHING = new byte[0];

    private final Driver driver;
    private final Method method;

    private DriverProgram(Driver driver, Method method) {
        this.driver = driver;
        this.method = method;
    }

    /** Runs a driver on this process's Java and classes. The method is still to be added. */
    public static List<String> command(String name) {
        String classPath = Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator, -1))
                .map(entry -> Path.of(entry).toAbsolutePath().toString())
                .collect(Collectors.joining(File.pathSeparator));
        return List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "--enable-native-access=ALL-UNNAMED",
                "--sun-misc-unsafe-memory-access=allow",
                "-XX:+UseSerialGC",
                "-XX:-UsePerfData",
                // Room for several blocks, so that each dies young.
                "-Xmn48m",
                "-Xms96m",
                "-Xmx1g",
                // The disk driver only moves bytes, so optimising its code would cost more than it saves.
                "-XX:TieredStopAtLevel=" + (name.equals("disk") ? 1 : 4),
                // Standard output is the pipe.
                "-Xlog:disable",
                "-XX:+DisplayVMOutputToStderr",
                "-cp",
                classPath,
                DriverProgram.class.getName(),
                name);
    }

    public static void main(String[] arguments) throws IOException {
        var in = new BufferedInputStream(new FileInputStream(FileDescriptor.in));
        var out = new BufferedOutputStream(new FileOutputStream(FileDescriptor.out));
        System.setOut(System.err);
        Message greeting = Message.read(in, 0);
        if (greeting == null) {
            return;
        }
        Driver driver;
        try {
            driver = open(
                    arguments[0],
                    new DriverSettings(
                            greeting.fields().path("config"), greeting.fields().path("secrets")));
        } catch (IOException e) {
            failure(e).write(out);
            return;
        }
        Set<Method> methods = driver instanceof TreeDriver ? EnumSet.allOf(Method.class) : Method.required();
        ObjectNode ready = Message.newFields().put("status", Message.OK);
        methods.stream().map(Method::word).forEach(ready.putArray("methods")::add);
        new Message(ready, NOTHING).write(out);

        var program = new DriverProgram(driver, Method.valueOf(arguments[1].toUpperCase(Locale.ROOT)));
        // Not every pipe: those of one user share 64 MiB.
        if (program.method == Method.READ || program.method == Method.WRITE) {
            Pipes.widen(program.method == Method.READ ? STANDARD_OUTPUT : STANDARD_INPUT, PIPE_SIZE);
        }
        var buffers = new BufferPool();
        for (Message request; (request = Message.read(in, MAX_MESSAGE, buffers::take)) != null; ) {
            program.answer(request).write(out);
            buffers.giveBack(request.bytes());
        }
    }

    private static Driver open(String name, DriverSettings settings) throws IOException {
        InstantSource clock = InstantSource.system();
        return switch (name) {
            case "disk" -> {
                var disk = new DiskDriver(settings.folder());
                disk.tidy(clock.instant());
                yield disk;
            }
            case "tree" -> new TreeDriver(settings);
            case "swift" -> new SwiftDriver(settings);
            case "s3" -> new S3Driver(settings, clock);
            default -> throw new IOException("there is no such driver");
        };
    }

    private Message answer(Message request) {
        try {
            byte[] result = run(request);
            return new Message(
                    Message.newFields().put("status", result == null ? Message.MISSING : Message.OK),
                    result == null ? NOTHING : result);
        } catch (IOException e) {
            return failure(e);
        }
    }

    private byte @Nullable [] run(Message request) throws IOException {
        return switch (method) {
            case READ -> driver.read(nameIn(request));
            case WRITE -> {
                driver.write(nameIn(request), request.bytes());
                yield NOTHING;
            }
            case DELETE -> driver.delete(nameIn(request)) ? NOTHING : null;
            case RENAME -> tree().rename(request.text("old_path"), request.text("new_path")) ? NOTHING : null;
            case SERIALIZE -> tree().serialize(nameIn(request), request.bytes());
            case DESERIALIZE -> tree().deserialize(nameIn(request), request.bytes());
        };
    }

    /** No other has the optional methods. */
    private TreeDriver tree() {
        return (TreeDriver) driver;
    }

    private static ChunkName nameIn(Message request) {
        return ChunkName.of(request.text("kind"), request.text("id"));
    }

    private static Message failure(IOException cause) {
        boolean ours = cause.getClass() == IOException.class || cause instanceof BadChunkException;
        return new Message(
                Message.newFields()
                        .put("status", Message.ERROR)
                        .put("message", ours ? cause.getMessage() : cause.toString()),
                NOTHING);
    }
}
