package org.needletail.erasure;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.BufferedWriter;
import java.io.IOException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.StringJoiner;

/** The real PyECLib, in a process of its own. */
final class PyEcLib implements AutoCloseable {
    private final Process python;

    PyEcLib() throws IOException {
        python = new ProcessBuilder("/usr/bin/python3", "-c", Samples.text("pyeclib_peer.py")).start();
    }

    List<byte[]> encodeAsSwiftDoes(Layout layout, byte[] segment) throws IOException {
        return ask("encode", layout, "none", List.of(segment));
    }

    List<byte[]> encodeWithCrc32(Layout layout, byte[] segment) throws IOException {
        return ask("encode", layout, "inline_crc32", List.of(segment));
    }

    byte[] decode(Layout layout, List<byte[]> fragments) throws IOException {
        return ask("decode", layout, "none", fragments).getFirst();
    }

    private List<byte[]> ask(String verb, Layout layout, String checksum, List<byte[]> values) throws IOException {
        StringJoiner request = new StringJoiner("\t", "", "\n");
        request.add(verb)
                .add(layout.type())
                .add(String.valueOf(layout.k()))
                .add(String.valueOf(layout.m()))
                .add(checksum);
        values.forEach(value -> request.add(HexFormat.of().formatHex(value)));
        BufferedWriter requests = python.outputWriter(UTF_8);
        requests.write(request.toString());
        requests.flush();
        BufferedReader replies = python.inputReader(UTF_8);
        String reply = replies.readLine();
        if (reply == null) {
            throw new IOException("PyECLib failed on " + layout + ": "
                    + new String(python.getErrorStream().readAllBytes(), UTF_8));
        }
        return Arrays.stream(reply.split("\t", -1))
                .map(HexFormat.of()::parseHex)
                .toList();
    }

    @Override
    public void close() {
        python.destroy();
    }
}
