package org.needletail.cli.check;

import java.util.EnumSet;
import java.util.Set;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.diskfile.swift.FileInspection;
import org.needletail.lifepoints.Pointer;
import org.needletail.lifepoints.Retention;
import org.needletail.node.server.Backend;

/** Judges one object file by its metadata. */
final class ObjectFileCheck {
    private ObjectFileCheck() {}

    static Set<Trait> traitsOf(FileInspection file, Policy policy) {
        Metadata stored = file.metadata().values();
        String scheme = stored.get(MetadataKeys.EC_SCHEME, "");
        Set<Trait> traits = EnumSet.noneOf(Trait.class);
        if (MetadataKeys.isEncrypted(stored)) {
            traits.add(Trait.ENCRYPTED);
        }
        boolean isTombstone = !stored.has(MetadataKeys.CONTENT_LENGTH) && !stored.has(Retention.STORED);
        if (!isTombstone
                && (policy.isLayout()
                        || stored.has(Pointer.STORED)
                        || stored.timestamp(Backend.TIMESTAMP)
                                .filter(Timestamp::hasOwnOffset)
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
