package org.needletail.lifepoints;

import java.io.IOException;
import java.util.Optional;
import java.util.OptionalLong;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.common.ObjectName;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policies;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.MetadataKeys;

/**
 * The version of an object whose bytes a body holds. The body's name tells it, so no other version's are there.
 *
 * @param policy the index of the object's home
 */
public record BodyOwner(int policy, ObjectName name, Timestamp version) {
    /** On a body whose write had a condition, and so may have been refused. */
    public static final String CONDITIONAL = MetadataKeys.OWN_SYSTEM_PREFIX + "Conditional";

    private static final String BODIES = ".bodies";

    /** Where that version of an object has its bytes in a layout. */
    public static ObjectKey bodyOf(ObjectKey home, Policy layout, Timestamp version) {
        return new ObjectKey(
                layout,
                new ObjectName(
                        BODIES,
                        home.policy().index() + "-" + version.internal(),
                        home.name().path().substring(1)));
    }

    /** Empty unless the key is a body's. */
    public static Optional<BodyOwner> of(ObjectKey body) {
        String[] parts = body.name().container().split("-", 2);
        OptionalLong home = Text.parseLong(parts[0]);
        if (!body.policy().isLayout() || !body.name().account().equals(BODIES) || parts.length < 2 || home.isEmpty()) {
            return Optional.empty();
        }
        return Timestamp.tryParse(parts[1])
                .flatMap(version -> ObjectName.parse("/" + body.name().object())
                        .map(object -> new BodyOwner((int) home.getAsLong(), object, version)));
    }

    public ObjectKey home(Policies policies) throws IOException {
        return new ObjectKey(
                policies.byIndex(policy).orElseThrow(() -> new IOException("swift.conf lacks policy " + policy)), name);
    }
}
