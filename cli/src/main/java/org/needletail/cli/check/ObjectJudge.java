package org.needletail.cli.check;

import java.util.EnumSet;
import java.util.Set;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.common.conf.Policy;
import org.needletail.object.diskfile.FileInspection;
import org.needletail.transport.Headers;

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
