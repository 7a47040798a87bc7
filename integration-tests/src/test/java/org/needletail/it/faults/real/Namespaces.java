package org.needletail.it.faults.real;

import java.util.List;
import java.util.stream.Collectors;
import org.needletail.transport.Endpoint;

/**
 * A network namespace for each host, joined by a bridge in this process's own. They are made only inside a network and
 * mount namespace that is the test's alone, and go with that.
 */
final class Namespaces {
    private static final String SUBNET = "10.77.0.";
    private static final int PORT = 6200;

    private Namespaces() {}

    static Endpoint addressOf(int host) {
        return new Endpoint(SUBNET + host, PORT);
    }

    static void create(List<Integer> hosts) {
        if (ProcessHandle.current().pid() != 1) {
            throw new IllegalStateException(
                    "this must run as the first process of new namespaces; start it through ProcessesTest");
        }
        Shell.run(
                "mount -t tmpfs namespaces /run && ip link set lo up && ip link add name hub type bridge && ip addr add "
                        + SUBNET + "254/24 dev hub && ip link set dev hub up");
        for (int host : hosts) {
            Shell.run("""
                    ip netns add hostN
                    ip link add name portN type veth peer name eth0 netns hostN
                    ip link set dev portN master hub up
                    ip -n hostN addr add %sN/24 dev eth0
                    ip -n hostN link set dev eth0 up
                    ip -n hostN link set dev lo up
                    ip netns exec hostN nft 'add table ip faults; add chain ip faults input { type filter hook input priority 0; }'
                    """.formatted(SUBNET).replace("N", Integer.toString(host)));
        }
    }

    /** What to put before a command for it to run on this host. It keeps its process id, and sees the same mounts. */
    static List<String> enter(int host) {
        return List.of("nsenter", "--net=/run/netns/host" + host);
    }

    /** The host drops every packet from the others, so that no connection between them works, and none is reset. */
    static void cutOff(int host, List<Integer> others) {
        String sources = others.stream().map(other -> SUBNET + other).collect(Collectors.joining(", "));
        nft(host, "add rule ip faults input ip saddr { " + sources + " } drop");
    }

    static void rejoin(int host) {
        nft(host, "flush chain ip faults input");
    }

    private static void nft(int host, String command) {
        Shell.run(String.join(" ", enter(host)) + " nft '" + command + "'");
    }
}
