package org.needletail.cli.check;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.needletail.common.Text;

/**
 * The system's user whom Swift runs as.
 *
 * @param groups the ids of all of that user's groups
 */
record SwiftUser(String name, String id, List<String> groups) {
    static final int READ = 4;
    static final int WRITE = 2;
    static final int ENTER = 1;

    /** Empty if the host has no such user. Java cannot tell another user's groups. */
    static Optional<SwiftUser> named(String name) throws IOException {
        List<String> id = ask("-u", name);
        return id.isEmpty() ? Optional.empty() : Optional.of(new SwiftUser(name, id.getFirst(), ask("-G", name)));
    }

    private static List<String> ask(String what, String name) throws IOException {
        Process id = new ProcessBuilder("id", what, "--", name)
                .redirectError(ProcessBuilder.Redirect.DISCARD)
                .start();
        try (var output = id.getInputStream()) {
            return Text.splitWords(new String(output.readAllBytes(), UTF_8));
        }
    }

    /** Whether the user has all these rights. Only asked as that user does the answer follow ACLs too. */
    boolean may(int rights, Path path) throws IOException {
        if (name.equals(System.getProperty("user.name"))) {
            int held = (Files.isReadable(path) ? READ : 0)
                    | (Files.isWritable(path) ? WRITE : 0)
                    | (Files.isExecutable(path) ? ENTER : 0);
            return (held & rights) == rights || Files.notExists(path);
        }
        Map<String, Object> stat = Files.readAttributes(path, "unix:uid,gid,mode");
        int shift = id.equals(idIn(stat, "uid")) ? 6 : groups.contains(idIn(stat, "gid")) ? 3 : 0;
        return id.equals("0") || (((int) requireNonNull(stat.get("mode")) >> shift) & rights) == rights;
    }

    private static String idIn(Map<String, Object> stat, String attribute) {
        return Integer.toUnsignedString((int) requireNonNull(stat.get(attribute)));
    }
}
