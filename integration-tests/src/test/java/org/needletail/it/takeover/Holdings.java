package org.needletail.it.takeover;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.needletail.common.Json;
import org.needletail.common.Text;
import org.needletail.common.conf.Policy;
import org.needletail.common.pickle.Bytes;
import org.needletail.common.pickle.Pickle;
import org.needletail.diskfile.SuffixHashes;
import org.needletail.node.disk.Folders;
import org.needletail.node.server.Backend;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;

/** Looks at what the disks hold, without the differences that Swift and Needletail are allowed. */
final class Holdings {
    private Holdings() {}

    /** Each object file with its metadata, and each database with its header, by path below the folder. */
    static SortedMap<String, Object> of(Path folder) throws IOException, SQLException {
        SortedMap<String, Object> held = new TreeMap<>();
        for (Path file : Data.filesBelow(folder)) {
            String name = folder.relativize(file).toString();
            if (name.endsWith(".db")) {
                held.put(name, header(file, name.contains("/accounts/") ? "account_stat" : "container_stat"));
            } else if (name.matches(".*\\.(data|meta|ts)")) {
                boolean marked = Files.exists(Path.of(file.toString().replaceFirst("#\\d+\\.data$", ".durable")));
                held.put(marked ? name.replaceFirst("(#\\d+)\\.data$", "$1#d.data") : name, metadata(file));
            }
        }
        return held;
    }

    /** The stored bytes, but for our checksums, and an archive's own ETag, which depends on who made its fragments. */
    static SortedMap<String, String> metadata(Path file) throws IOException {
        SortedMap<String, String> metadata = new TreeMap<>();
        ((Map<?, ?>) Pickle.read((byte[]) Files.getAttribute(file, "user:swift.metadata")))
                .forEach((name, value) -> metadata.put(text(name), text(value)));
        metadata.keySet().removeIf(name -> name.startsWith("X-Object-Sysmeta-Needletail"));
        if (file.getFileName().toString().contains("#")) {
            metadata.remove("ETag");
        }
        return metadata;
    }

    private static String text(Object value) {
        return value instanceof Bytes bytes ? Text.decode(bytes.toArray()) : String.valueOf(value);
    }

    private static List<Object> header(Path database, String table) throws SQLException {
        try (Connection connection = DriverManager.getConnection("jdbc:sqlite:" + database);
                Statement statement = connection.createStatement();
                ResultSet row = statement.executeQuery(
                        "SELECT hash, put_timestamp, 0 + delete_timestamp, metadata FROM " + table)) {
            assertThat(row.next()).isTrue();
            return List.of(
                    row.getString(1),
                    row.getString(2),
                    row.getDouble(3),
                    Json.read(row.getString(4)).filter(json -> !json.isEmpty()));
        }
    }

    /** Asks every primary of every partition that any device has. */
    static void assertSuffixHashesAgree(MixedCluster cluster) throws IOException {
        for (Policy policy : cluster.rings().conf().policies().all()) {
            Ring ring = cluster.rings().objectRing(policy);
            Set<String> partitions = new HashSet<>();
            for (Device device : ring.devices()) {
                partitions.addAll(Folders.list(cluster.folderOf(device).resolve(policy.qualify("objects"))));
            }
            partitions.removeIf(name -> !name.matches("\\d+"));
            assertThat(partitions).isNotEmpty();
            Map<Integer, Client> servers = new TreeMap<>();
            try {
                for (String partition : partitions) {
                    Set<String> digests = new HashSet<>();
                    List<Device> primaries = ring.primaries(Integer.parseInt(partition));
                    for (Device device : primaries) {
                        byte[] pickle = servers.computeIfAbsent(device.port(), Client::new)
                                .call(
                                        "REPLICATE",
                                        "/" + device.name() + "/" + partition,
                                        null,
                                        Backend.POLICY_INDEX,
                                        Integer.toString(policy.index()))
                                .expect(200)
                                .bytes();
                        digests.add(SuffixHashes.fromPickle(pickle).digest(primaries.indexOf(device)));
                    }
                    assertThat(digests)
                            .as("partition %s of %s", partition, policy.name())
                            .hasSize(1);
                }
            } finally {
                servers.values().forEach(Client::close);
            }
        }
    }
}
