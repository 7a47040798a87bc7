package org.needletail.common.pickle;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PickleTest {
    /** What Python 3 wrote to the protocol-N.pkl files, with Swift's HeaderKeyDict under "headers". */
    private static Map<Object, Object> sample() {
        Map<Object, Object> sample = new LinkedHashMap<>();
        sample.put("headers", Map.of("X-Size", "5"));
        sample.put(new Bytes("name"), new Bytes("/a/Ã©\0\n\\"));
        sample.put("empty", new Bytes(""));
        sample.put("text", "é\\" + "u0041\n€😀\udc80\ufffd");
        sample.put(null, Arrays.asList(0L, 255L, 256L, 65536L, -1L, 1L << 31, Long.MIN_VALUE, 1.5, true, false, null));
        sample.put(Tuple.of(1L, 2L, "shared"), Tuple.of(Tuple.of(), Tuple.of("shared"), Tuple.of(1L, 2L, 3L, 4L)));
        sample.put(
                "arrays",
                List.of(
                        UnsignedArray.ofShorts(new char[] {1, 300, 65535}),
                        UnsignedArray.ofBytes(new byte[] {0, -1}),
                        UnsignedArray.ofShorts(new char[0])));
        return sample;
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 2, 3, 4})
    void readsWhatPython3Writes(int protocol) throws IOException {
        var read = (Map<?, ?>) Pickle.read(fixture(protocol));
        assertThat(new ArrayList<Object>(read.entrySet())).isEqualTo(new ArrayList<>(sample().entrySet()));
    }

    @Test
    void readsPython2StringsAsBytes() throws IOException {
        assertThat(read("\200\2}q\1(U\4nameq\2T\2\0\0\0\303\251U\1nh\2u."))
                .isEqualTo(Map.of(new Bytes("name"), new Bytes("Ã©"), new Bytes("n"), new Bytes("name")));
        assertThat(read("(lp1\nS'a\\xff\\n\\'\\\\'\np2\naS\"it's\"\naL7L\na."))
                .isEqualTo(List.of(new Bytes("aÿ\n'\\"), new Bytes("it's"), 7L));
        assertThat(read("carray\narray\n(S'H'\n(lI7\natR.")).isEqualTo(UnsignedArray.ofShorts(new char[] {7}));
    }

    @Property(seed = "1", tries = 200)
    void readsBackWhatItWrites(@ForAll byte[] bytes, @ForAll char[] chars, @ForAll long whole, @ForAll double real)
            throws IOException {
        var value = List.of(
                sample(),
                Map.of(Bytes.of(bytes), new String(chars)),
                Tuple.of(whole, real),
                UnsignedArray.ofShorts(chars));
        assertThat(Pickle.read(Pickle.write(value))).isEqualTo(value);
    }

    @Test
    @Tag("swift")
    void pythonLoadsWhatWeWriteWithTheSameTypes() throws Exception {
        String script = """
                import pickle, sys
                ours, theirs = pickle.load(sys.stdin.buffer), pickle.load(sys.stdin.buffer)
                assert repr(ours) == repr(theirs), ascii(ours)
                """;
        Process python = new ProcessBuilder("/usr/bin/python3", "-c", script)
                .redirectErrorStream(true)
                .start();
        try (var in = python.getOutputStream()) {
            in.write(Pickle.write(sample()));
            in.write(fixture(2));
        }
        assertThat(python.getInputStream()).isEmpty();
        assertThat(python.waitFor()).isZero();
    }

    @Test
    void namesAnyOtherGlobalAndRefusesIt() {
        assertRefused("cdatetime\ndate\n(I1\nI1\nI1\ntR.", "names datetime.date");
        assertRefused("\200\4\214\7decimal\214\7Decimal\223.", "names decimal.Decimal");
        assertRefused("c_codecs\nencode\n.", "class or function");
        assertRefused("c_codecs\nencode\n(Va\nVrot13\ntR.", "not plain data");
    }

    @Test
    void aDeclaredLengthOrIndexAllocatesNothing() {
        assertRefused("X\377\377\377\177a.", "cut short");
        assertRefused("\216\377\377\377\377\377\377\377\377.", "cut short");
        assertRefused("Nr\377\377\377\177.", "wild index");
    }

    @Test
    void refusesCyclesAndDeepNesting() {
        assertRefused("]q\0h\0a.", "holds itself");
        assertRefused("N" + "\205".repeat(100_000) + ".", "nests deeper");
        assertRefused("}N" + "\205".repeat(100_000) + "Ns.", "nests deeper");
        assertRefused("}]Ns.", "as a key");
    }

    @Test
    void refusesSharedValuesThatMultiply() {
        String doubling = "N" + "2\206".repeat(30);
        assertRefused(doubling + ".", "repeats shared values");
        assertRefused("}" + doubling + "Ns.", "repeats shared values");
    }

    @Test
    void refusesKeysThatAllCollide() {
        var pickle = new StringBuilder("(");
        for (long i = 0; i < 200; i++) {
            pickle.append("I").append(i << 32 | i).append("\n\205N");
        }
        assertRefused(pickle + "d.", "collide");
    }

    @Property(seed = "2", tries = 3000)
    void damageGivesPlainDataOrAPickleException(@ForAll long seed) throws IOException {
        var random = new Random(seed);
        byte[] pickle = fixture(random.nextInt(5));
        assertThatThrownBy(() -> Pickle.read(Arrays.copyOf(pickle, random.nextInt(pickle.length))))
                .isInstanceOf(PickleException.class);
        pickle[random.nextInt(pickle.length)] = (byte) random.nextInt();
        try {
            assertThat(Pickle.write(Pickle.read(pickle))).isNotEmpty();
        } catch (PickleException e) {
            assertThat(e).hasMessageContaining("pickle");
        }
    }

    @Test
    void writesNothingButPlainData() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> Pickle.write(List.of(new StringBuilder())))
                .withMessageContaining("StringBuilder");
    }

    private static void assertRefused(String pickle, String why) {
        assertThatThrownBy(() -> read(pickle))
                .isInstanceOf(PickleException.class)
                .hasMessageContaining(why);
    }

    private static Object read(String pickle) throws PickleException {
        return Pickle.read(pickle.getBytes(ISO_8859_1));
    }

    private static byte[] fixture(int protocol) throws IOException {
        try (InputStream in = PickleTest.class.getResourceAsStream("protocol-" + protocol + ".pkl")) {
            return in.readAllBytes();
        }
    }

    @Test
    void aFewBytesCannotStandForHalfAMillionValues() {
        assertRefused("}" + "2\206".repeat(18) + ".", "repeats shared values");
    }
}
