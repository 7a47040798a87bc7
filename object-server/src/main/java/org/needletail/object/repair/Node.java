package org.needletail.object.repair;

import java.time.InstantSource;
import org.needletail.cluster.Environment;
import org.needletail.cluster.LocalDevices;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;
import org.needletail.object.diskfile.ObjectStore;
import org.needletail.object.diskfile.Reclaimer;
import org.needletail.object.hashes.Hasher;
import org.needletail.object.hashes.Summaries;

/** What the repair daemons of one node share. */
record Node(
        Environment environment,
        ObjectStore store,
        LocalDevices local,
        Reclaimer reclaimer,
        Hasher hasher,
        Summaries summaries) {
    static Node of(ConfFile conf, Section server, Environment environment, ObjectStore store) {
        InstantSource clock = environment.clock();
        Reclaimer reclaimer = Reclaimer.from(conf, clock);
        var hasher = new Hasher(reclaimer, clock);
        return new Node(
                environment,
                store,
                new LocalDevices(server, 6200),
                reclaimer,
                hasher,
                new Summaries(hasher, reclaimer, clock));
    }
}
