package org.needletail.it.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.needletail.common.Text;
import org.needletail.common.pickle.Bytes;
import org.needletail.common.pickle.Pickle;
import org.needletail.common.pickle.PickleException;
import org.needletail.common.pickle.Tuple;
import org.needletail.common.pickle.UnsignedArray;

/** Whatever is read is plain data, which the writer takes and which reads back the same. */
final class PickleTarget implements FuzzTarget {
    @Override
    public List<byte[]> seeds() {
        return List.of(
                Pickle.write(new TreeMap<>(Map.of("name", new Bytes("/a/c/é"), "size", 1L << 40, "weight", 0.5))),
                Pickle.write(List.of(Tuple.of(null, true, "\uD800"), UnsignedArray.ofShorts(new char[] {1, 300}))),
                Text.encode("(dp0\nS'op\\x41'\np1\nV\\u00e9\np2\nsg1\n(lI01\naL7L\naF1.5\nas."),
                Text.encode("ccopy_reg\n_reconstructor\n(cswift.common.swob\nHeaderKeyDict\nc__builtin__\ndict\n}tR."));
    }

    @Override
    public boolean check(byte[] input) throws IOException {
        Object value;
        try {
            value = Pickle.read(input);
        } catch (PickleException refused) {
            return false;
        }
        assertThat(Objects.equals(Pickle.read(Pickle.write(value)), value))
                .as("it reads back the same")
                .isTrue();
        return true;
    }
}
