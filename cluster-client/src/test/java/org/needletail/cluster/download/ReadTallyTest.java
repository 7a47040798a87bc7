package org.needletail.cluster.download;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.cluster.Consistency;
import org.needletail.cluster.Redundancy;
import org.needletail.common.Timestamp;
import org.needletail.erasure.ErasureCodec;
import org.needletail.ring.Device;
import org.needletail.transport.Headers;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;

class ReadTallyTest {
    private final List<Device> devices = IntStream.range(0, 6)
            .mapToObj(id -> new Device(id, 1, id, "127.0.0.1", 1, "127.0.0.1", 1, "d" + id, 1, ""))
            .toList();
    private final ReadTally replicas = new ReadTally(
            new Redundancy(3, null, Consistency.EVENTUAL), devices.subList(0, 3), ReadTally.Goal.newest(true));
    private final ReadTally archives = new ReadTally(
            new Redundancy(3, ErasureCodec.of("isa_l_rs_vand", 2, 1), Consistency.EVENTUAL),
            devices.subList(0, 3),
            ReadTally.Goal.newest(true));

    private static Timestamp at(int seconds) {
        return Timestamp.parse(Integer.toString(seconds));
    }

    private NodeAnswer found(int device, int index, int time, int durable, String etag) {
        var body = new CopyStream(devices.get(device), new Response(200, new Headers(), Body.empty()));
        return new NodeAnswer.Found(
                devices.get(device), new ObjectVersion(at(time), etag), index, at(durable), new Headers(), body);
    }

    private NodeAnswer missing(int device, int deletedAt) {
        return new NodeAnswer.Missing(devices.get(device), at(deletedAt), false);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aNewerTombstoneBeatsOlderDataWhicheverAnswersFirst(boolean dataFirst) {
        List<NodeAnswer> answers = List.of(found(0, 0, 5, 5, "e"), missing(1, 6));

        (dataFirst ? answers : answers.reversed()).forEach(replicas::add);

        assertThat(replicas.canServe()).isFalse();
        assertThat(replicas.provesAbsence()).isTrue();
    }

    @Test
    void oneReplicasWordIsNotEnoughWhileAnotherCanBeAsked() {
        replicas.add(found(0, 0, 5, 5, "e"));
        replicas.add(found(4, 0, 5, 5, "e"));

        assertThat(replicas.witnessesShort()).isEqualTo(1);
    }

    @Test
    void silentPrimariesAndEmptyHandoffsProveNothing() {
        List.of(missing(0, 0), new NodeAnswer.Failed(devices.get(1)), missing(3, 0), missing(4, 0), missing(5, 0))
                .forEach(replicas::add);
        assertThat(replicas.provesAbsence()).isFalse();

        replicas.add(missing(2, 0));
        assertThat(replicas.provesAbsence()).isTrue();
    }

    @Test
    void aHandoffsOldTombstoneProvesNothingWhileThePrimariesAreSilent() {
        replicas.add(missing(3, 4));
        assertThat(replicas.provesAbsence()).isFalse();

        replicas.add(missing(0, 4));
        assertThat(replicas.provesAbsence()).isTrue();
    }

    @Test
    void fragmentsOfDifferentTimesOrEtagsAreNeverCountedTogether() {
        List.of(found(0, 0, 5, 5, "e"), found(1, 1, 4, 4, "e"), found(2, 2, 5, 5, "other"))
                .forEach(archives::add);

        assertThat(archives.canServe()).isFalse();
        assertThat(archives.provesAbsence()).isFalse();
    }

    @Test
    void aVersionThatNobodyHoldsAsDurableIsNotServed() {
        List.of(found(0, 0, 9, 0, "new"), found(1, 1, 9, 0, "new")).forEach(archives::add);
        assertThat(archives.version()).isNull();

        archives.add(found(2, 2, 9, 9, "new"));
        assertThat(archives.canServe()).isTrue();
    }
}
