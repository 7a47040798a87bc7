package org.needletail.cli.check;

import java.util.List;
import org.needletail.common.conf.Finding;
import org.needletail.common.conf.Finding.Verdict;

/** What is worth telling about a file or folder on a device. */
enum Trait {
    ENCRYPTED(Verdict.REFUSED, "encrypted objects, for which a read gets 501; keep Swift's proxies"),
    OTHER_SCHEME(
            Verdict.REFUSED,
            "archives of another code than their policy's, for which a read gets 503; put its ec_* settings back"),
    SHARDED(
            Verdict.REFUSED,
            "sharded containers, for which a request gets 501; keep their nodes and the proxies on Swift"),
    OLD_SCHEMA(
            Verdict.REFUSED,
            "databases from before storage policies, for which a request gets 501; have Swift write to each once"),
    TRAILER(
            Verdict.OURS_ALONE,
            "objects with a metadata trailer, which Swift would quarantine; store them again with less metadata"),
    RECORDS(
            Verdict.OURS_ALONE,
            "devices' policy folders with records, which Swift cannot see; take disk_format out of their policies, restart the object server, and run `needletail once object-converter` with its conf"),
    BACKBLAZE(
            Verdict.OURS_ALONE,
            "archives coded with backblaze_rs_vand, which Swift cannot decode; copy the objects to another policy"),
    LAYOUT(
            Verdict.OURS_ALONE,
            "files of objects that lifepoints have moved or changed, which Swift would serve empty or fail to repair;"
                    + " run `needletail once lifepoint-homecoming`"),
    FORBIDDEN(
            Verdict.OURS_ALONE,
            "files or folders that Swift's user cannot write, or rings that it cannot read; give them to that user"
                    + " with chown -R and chmod -R u+rwX"),
    NO_USER(
            Verdict.OURS_ALONE,
            "confs whose user this host lacks, so that Swift would not start; set user in [DEFAULT]"),
    LIFEPOINTS(Verdict.WARNING, "files of objects with lifepoints, which Swift would neither protect nor delete"),
    MISNAMED(
            Verdict.WARNING,
            "files whose stored name does not give their hash; if most are so, correct [swift-hash] in swift.conf"
                    + " before starting"),
    UNREADABLE(
            Verdict.WARNING,
            "files or folders that cannot be read; check their owner and mode, or leave damage to the auditors"),
    STRAY(
            Verdict.WARNING,
            "files of no known kind where objects belong; move them away, or an auditor may quarantine them"),
    UNKNOWN_POLICY(Verdict.WARNING, "object folders of a policy that swift.conf lacks, which are left alone"),
    SYNCED(Verdict.WARNING, "containers with X-Container-Sync-To, which only Swift's container-sync acts on");

    private final Verdict verdict;
    private final String what;

    Trait(Verdict verdict, String what) {
        this.verdict = verdict;
        this.what = what;
    }

    Finding finding(long count, List<String> examples) {
        return new Finding(verdict, what + ". Found " + count + ", such as " + String.join(", ", examples));
    }
}
