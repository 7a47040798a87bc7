package org.needletail.cli.check;

import java.util.EnumSet;
import java.util.Set;
import org.needletail.cluster.Backend;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.cluster.Offsets;
import org.needletail.cluster.Pointer;
import org.needletail.cluster.Retention;
import org.needletail.common.conf.Policy;
import org.needletail.object.diskfile.FileInspection;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;

/** Judges one object file by its metadata. */
final class ObjectJudge {
    private ObjectJudge() {}

    static Set<Trait> traitsOf(FileInspection file, Policy policy) {
        Headers stored = file.metadata().headers();
        String scheme = stored.get(ObjectHeaders.EC_SCHEME, "");
        Set<Trait> traits = EnumSet.noneOf(Trait.class);
        if (ObjectHeaders.isEncrypted(stored)) {
            traits.add(Trait.ENCRYPTED);
        }
        boolean isTombstone = !stored.has(Http.CONTENT_LENGTH) && !stored.has(Retention.STORED);
        if (!isTombstone
                && (policy.isLayout()
                        || stored.has(Pointer.STORED)
                        || stored.timestamp(Backend.TIMESTAMP)
                                .filter(Offsets::isOurs)
                                .isPresent())) {
            traits.add(Trait.LAYOUT);
        }
        if (!policy.isLayout()
                && Retention.in(stored)
                        .filter(lifepoints -> !lifepoints.text().isEmpty())
                        .isPresent()) {
            traits.add(Trait.LIFEPOINTS);
        }
        if (file.inTrailer()) {
            traits.add(Trait.TRAILER);
        }
        if (scheme.startsWith(DiskCheck.OWN_CODE)) {
            traits.add(Trait.BACKBLAZE);
        }
        if (!scheme.isEmpty()
                && policy.erasure()
                        .filter(own -> !own.description().equals(scheme))
                        .isPresent()) {
            traits.add(Trait.OTHER_SCHEME);
        }
        return traits;
    }
}
