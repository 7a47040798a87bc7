package org.needletail.it.faults;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.needletail.cluster.Cluster;
import org.needletail.it.faults.check.ListingCheck;
import org.needletail.it.faults.check.PlacementCheck;
import org.needletail.it.faults.check.Read;
import org.needletail.it.faults.check.Violation;
import org.needletail.transport.EventLoops;
import org.needletail.transport.HttpClient;

/** Runs the checkers on a cluster whose clients are at rest. */
public final class Inspector implements AutoCloseable {
    /** A read may fail on a connection that died in an earlier fault, or on the damage that it is the first to find. */
    private static final int TRIES = 4;

    private final EventLoops loops = new EventLoops();
    private final HttpClient http = new HttpClient(loops);
    private final Blueprint blueprint;
    private final Caller caller;

    public Inspector(Blueprint blueprint, Caller caller) {
        this.blueprint = blueprint;
        this.caller = caller;
    }

    /** Before any repair. */
    public List<Violation> afterFaults(Collection<String> names) {
        return judge(read(names, Read.Promise.DURABILITY));
    }

    /** Whether the copies are where they belong, and if they are, all else. */
    public List<Violation> afterRepair() throws IOException {
        var cluster = new Cluster(blueprint.etc(), caller.clock());
        List<Violation> violations = new ArrayList<>(new PlacementCheck(cluster, blueprint.devices()).violations());
        if (violations.isEmpty()) {
            List<Read> reads = read(caller.history().names(), Read.Promise.CONVERGENCE);
            violations.addAll(judge(reads));
            for (String container : Blueprint.CONTAINERS) {
                violations.addAll(new ListingCheck(cluster, caller.history()).violations(http, container, reads));
            }
        }
        return violations;
    }

    private List<Read> read(Collection<String> names, Read.Promise promise) {
        List<Read> reads = new ArrayList<>();
        for (String name : names) {
            Read read = caller.read(name, 0, promise);
            for (int tries = 1; tries < TRIES && !read.isAnswered(); tries++) {
                caller.history().add(read.owedOnlyIntegrity());
                read = caller.read(name, 0, promise);
            }
            caller.history().add(read.owedOnlyIntegrity());
            reads.add(read);
        }
        return reads;
    }

    private List<Violation> judge(List<Read> reads) {
        return reads.stream()
                .flatMap(read -> caller.history().judge(read).stream())
                .toList();
    }

    @Override
    public void close() {
        http.close();
        loops.close();
    }
}
