package org.needletail.ring.builder;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import org.needletail.ring.Swift;

/** Runs our command on one builder file. */
record Terminal(Path builder, InstantSource clock) {
    static final String FOUR_ZONES = "add r1z1-10.0.0.1:6200/sda 100 r1z2-10.0.0.2:6200/sda 100"
            + " r1z3-10.0.0.3:6200/sda 100 r1z4-[fd00::4]:6200R10.1.0.4:6300/sdb_old_disk 100";

    Swift.Result run(String line) {
        List<String> args = new ArrayList<>(List.of(builder.toString()));
        args.addAll(Swift.words(line));
        var output = new ByteArrayOutputStream();
        var stream = new PrintStream(output, true, UTF_8);
        int status = RingCommand.run(args, stream, stream, clock);
        return new Swift.Result(status, output.toString(UTF_8));
    }

    /** Returns what was printed. */
    String expect(int status, String line) {
        Swift.Result result = run(line);
        assertThat(result.status()).as("%s: %s", line, result.output()).isEqualTo(status);
        return result.output();
    }
}
