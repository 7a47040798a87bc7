package org.needletail.cluster.lifepoints;

import java.util.Optional;
import java.util.OptionalLong;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Pointer;
import org.needletail.common.ObjectName;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;

/** An object's name in one policy: at its home, or as a body. */
public record Address(Policy policy, ObjectName name) {
    private static final String BODIES = ".bodies";

    /** A body's name tells whose it is. */
    public record Owner(int policy, ObjectName name, Timestamp version) {}

    /** Where that version of this object has its bytes in a layout. No other version's are there. */
    public Address body(Policy layout, Timestamp version) {
        return new Address(
                layout,
                new ObjectName(
                        BODIES,
                        policy.index() + "-" + version.internal(),
                        name.path().substring(1)));
    }

    public static Address of(Pointer pointer, Cluster cluster) {
        return new Address(pointer.layout(cluster), pointer.body());
    }

    /** Empty unless this is a body. */
    public Optional<Owner> owner() {
        String[] parts = name.container().split("-", 2);
        OptionalLong home = Text.parseLong(parts[0]);
        if (!policy.isLayout() || !name.account().equals(BODIES) || parts.length < 2 || home.isEmpty()) {
            return Optional.empty();
        }
        return Timestamp.tryParse(parts[1])
                .flatMap(version -> ObjectName.parse("/" + name.object())
                        .map(object -> new Owner((int) home.getAsLong(), object, version)));
    }

    @Override
    public String toString() {
        return name + " in " + policy.name();
    }
}
