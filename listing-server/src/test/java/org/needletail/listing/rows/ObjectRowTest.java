package org.needletail.listing.rows;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.needletail.common.Timestamp;

class ObjectRowTest {
    @Property(seed = "1", tries = 300)
    void updatesMergeAlikeInAnyOrderAndHoweverOftenTheyArrive(@ForAll Random random) {
        List<Row> updates = new ArrayList<>();
        for (int i = 0; i < 6; i++) {
            int data = random.nextInt(5);
            int typed = data + random.nextInt(3);
            var times = new ObjectRow.Times(second(data), second(typed), second(typed + random.nextInt(3)));
            updates.add(new ObjectRow(
                    "o", times, data, "type/" + typed + ";swift_bytes=" + data, "etag" + data, data == 3, 0));
        }
        Row inOrder = merge(updates);
        updates.addAll(List.copyOf(updates));
        Collections.shuffle(updates, random);

        assertThat(merge(updates)).isEqualTo(inOrder);
        assertThat(ObjectRow.from(RowFields.of(ObjectRow.COLUMNS, inOrder.columns())))
                .isEqualTo(inOrder);
    }

    @Example
    void aDeletionWinsOverAWriteWithItsOwnTimestampWhicheverComesFirst() {
        var put = new ObjectRow("o", new ObjectRow.Times(second(1), second(1), second(1)), 5, "a/b", "etag", false, 0);
        ObjectRow deletion = ObjectRow.tombstone("o", second(1), 0);

        assertThat(((ObjectRow) deletion.over(put)).deleted()).isTrue();
        assertThat(put.over(deletion)).isEqualTo(deletion);
    }

    private static Row merge(List<Row> updates) {
        return updates.stream()
                .reduce((stored, arrival) -> arrival.over(stored))
                .orElseThrow();
    }

    private static Timestamp second(int number) {
        return new Timestamp(number * Timestamp.TICKS_PER_SECOND, 0);
    }
}
