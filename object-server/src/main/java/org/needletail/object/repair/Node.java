package org.needletail.object.repair;

import java.time.InstantSource;
import org.needletail.cluster.Environment;
import org.needletail.cluster.LocalDevices;
import org.needletail.cluster.reclaim.Watermarks;
import org.needletail.common.conf.ConfFile;
import org.needletail.object.diskfile.ObjectStore;
import org.needletail.object.diskfile.Reclaimer;
import org.needletail.object.hashes.Hasher;
import org.needletail.object.hashes.Summaries;

/** What the repair daemons of one node share. */
public record Node(
        Environment environment,
        ObjectStore store,
        LocalDevices local,
        Watermarks watermarks,
        Reclaimer reclaimer,
        Hasher hasher,
        Summaries summaries) {
    public static Node of(
            ConfFile conf, Environment environment, ObjectStore store, LocalDevices local, Watermarks watermarks) {
        InstantSource clock = environment.clock();
        Reclaimer reclaimer = Reclaimer.from(conf, clock, watermarks);
        var hasher = new Hasher(reclaimer, clock);
        return new Node(
                environment, store, local, watermarks, reclaimer, hasher, new Summaries(hasher, reclaimer, clock));
    }
}
