package org.needletail.monitor.node;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.needletail.common.Text;

/** What Swift's recon reads in {@code /proc}, in its forms. */
final class ProcStats {
    private static final int PAGE_SIZE = 4096;

    private ProcStats() {}

    static Map<String, Object> load() throws IOException {
        List<String> words = Text.splitWords(lines("loadavg").getFirst());
        return Map.of(
                "1m", Double.parseDouble(words.get(0)),
                "5m", Double.parseDouble(words.get(1)),
                "15m", Double.parseDouble(words.get(2)),
                "tasks", words.get(3),
                "processes", Long.parseLong(words.get(4)));
    }

    static Map<String, String> memory() throws IOException {
        return lines("meminfo").stream()
                .map(line -> line.split(":", 2))
                .collect(Collectors.toMap(
                        pair -> pair[0], pair -> pair[1].strip(), (first, _) -> first, LinkedHashMap::new));
    }

    static List<Map<String, String>> mounts() throws IOException {
        return lines("mounts").stream()
                .map(Text::splitWords)
                .map(words -> Map.of("device", words.get(0), "path", words.get(1)))
                .toList();
    }

    static Map<String, Long> sockets() throws IOException {
        Map<String, Long> tcp = counters("net/sockstat", "TCP:");
        return Map.of(
                "tcp_in_use", tcp.getOrDefault("inuse", 0L),
                "orphan", tcp.getOrDefault("orphan", 0L),
                "time_wait", tcp.getOrDefault("tw", 0L),
                "tcp_mem_allocated_bytes", tcp.getOrDefault("mem", 0L) * PAGE_SIZE,
                "tcp6_in_use", counters("net/sockstat6", "TCP6:").getOrDefault("inuse", 0L));
    }

    /** The pairs of name and number on the line with this label. */
    private static Map<String, Long> counters(String file, String label) throws IOException {
        Map<String, Long> counters = new HashMap<>();
        for (String line : lines(file)) {
            List<String> words = Text.splitWords(line);
            for (int i = 1; line.startsWith(label) && i + 1 < words.size(); i += 2) {
                counters.put(words.get(i), Long.parseLong(words.get(i + 1)));
            }
        }
        return counters;
    }

    private static List<String> lines(String file) throws IOException {
        Path path = Path.of("/proc", file);
        return Files.exists(path) ? Text.read(path).lines().toList() : List.of();
    }
}
