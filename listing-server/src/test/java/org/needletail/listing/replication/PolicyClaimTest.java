package org.needletail.listing.replication;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.needletail.common.Timestamp;
import org.needletail.listing.rows.Lifetime;

class PolicyClaimTest {
    @Property(seed = "1")
    void ofTwoReplicasThatDisagreeExactlyOneGivesWay(@ForAll Random random) {
        PolicyClaim one = claim(0, random);
        PolicyClaim other = claim(1, random);

        assertThat(one.yieldsTo(other)).isNotEqualTo(other.yieldsTo(one));
    }

    /** The two policies' times of change are never equal. */
    private static PolicyClaim claim(int policy, Random random) {
        var lifetime = new Lifetime(
                Timestamp.ZERO, new Timestamp(1 + random.nextInt(6), 0), new Timestamp(random.nextInt(6), 0));
        return new PolicyClaim(policy, lifetime, new Timestamp(2L * random.nextInt(6) + policy, 0), random.nextInt(2));
    }
}
