package org.needletail.cli.bench;

import java.net.URI;
import java.net.http.HttpClient;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfigException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code needletail bench}. */
@Command(
        name = "bench",
        description = "Loads any Swift endpoint, checks the bytes, and prints rates and latencies.",
        footerHeading = "%nExamples:%n",
        footer = {"  needletail bench", "  needletail bench --size 64K,1G --concurrency 4 --policy ec104"})
public final class BenchCommand implements Callable<Integer> {
    private static final Pattern SIZE = Pattern.compile("(\\d{1,9}) ?(?:([kmg])i?)?b?", Pattern.CASE_INSENSITIVE);

    @Option(
            names = {"-A", "--auth"},
            paramLabel = "URL",
            description = "Where to log in. Default: $ST_AUTH.")
    String auth = fromEnvironment("ST_AUTH");

    @Option(
            names = {"-U", "--user"},
            paramLabel = "USER",
            description = "Default: $ST_USER.")
    String user = fromEnvironment("ST_USER");

    @Option(
            names = {"-K", "--key"},
            paramLabel = "KEY",
            description = "Default: $ST_KEY, which other users cannot see.")
    String key = fromEnvironment("ST_KEY");

    @Option(
            names = "--size",
            split = ",",
            paramLabel = "SIZE",
            description = "Object sizes, in bytes, K, M or G. Default: 4K,16M.")
    List<String> sizes = new ArrayList<>();

    @Option(names = "--concurrency", paramLabel = "N", description = "Requests at a time. Default: 8.")
    int concurrency = 8;

    @Option(
            names = "--seconds",
            paramLabel = "N",
            description =
                    "How long to write, and then to read, each size. Reading goes on until every object is checked. Default: 10.")
    int seconds = 10;

    @Option(names = "--policy", paramLabel = "NAME", description = "The storage policy. Default: the cluster's.")
    String policy = "";

    private static String fromEnvironment(String name) {
        return System.getenv().getOrDefault(name, "");
    }

    @Override
    public Integer call() {
        List<String> chosen = sizes.isEmpty() ? List.of("4K", "16M") : sizes;
        chosen.forEach(BenchCommand::bytesIn);
        if (concurrency < 1 || concurrency > 10_000 || seconds < 1) {
            throw new ConfigException("give a --concurrency from 1 to 10000, and --seconds of at least 1");
        }
        if (auth.isEmpty() || user.isEmpty() || key.isEmpty()) {
            throw new ConfigException(
                    "bench needs an account; export ST_AUTH, ST_USER and ST_KEY, as 'dev' prints them");
        }
        if (!Text.isAscii(user + key + policy)) {
            throw new ConfigException("bench can send only an ASCII user, key and policy");
        }
        if (auth.matches("[^/]*//[^/]*@.*")) {
            throw new ConfigException("leave the login out of the address, and give it as ST_USER and ST_KEY");
        }
        try (HttpClient http = HttpClient.newBuilder()
                .version(HttpClient.Version.HTTP_1_1)
                .connectTimeout(Duration.ofSeconds(10))
                .build()) {
            BenchAccount account = BenchAccount.logIn(http, URI.create(auth), user, key);
            System.out.printf(
                    "%-7s%8s%10s%10s%9s%9s%9s%9s%9s%n",
                    "", "size", "requests", "a second", "MiB/s", "p50 ms", "p90 ms", "p99 ms", "max ms");
            chosen.forEach(size -> measure(account, size));
        } catch (IllegalArgumentException e) {
            // Its message may quote the key.
            throw new ConfigException(
                    "the address must be an http or https URL, and the user, key and policy plain ASCII");
        }
        return 0;
    }

    private void measure(BenchAccount account, String size) {
        long length = bytesIn(size);
        new BenchRun(account, length, concurrency, Duration.ofSeconds(seconds))
                .run(policy, (method, result) -> print(method, size, method.equals("DELETE") ? 0 : length, result));
    }

    private static void print(String method, String size, long length, LoadGenerator.Result result) {
        double rate = result.count() / result.seconds();
        System.out.printf(
                Locale.ROOT, "%-7s%8s%10d%10.1f%9.1f", method, size, result.count(), rate, rate * length / (1 << 20));
        for (double percentile : new double[] {50, 90, 99, 100}) {
            System.out.printf(Locale.ROOT, "%9.1f", result.latencies().getValueAtPercentile(percentile) / 1e6);
        }
        System.out.println();
    }

    private static long bytesIn(String size) {
        Matcher parts = SIZE.matcher(size.strip());
        if (!parts.matches()) {
            throw new ConfigException(
                    "--size has '" + size + "'; write a whole number with K, M, G or no unit, as in 4K");
        }
        int unit = parts.group(2) == null ? 0 : "kmg".indexOf(Text.lowerAscii(parts.group(2))) + 1;
        long bytes = Long.parseLong(parts.group(1)) << (10 * unit);
        if (bytes > 100L << 30) {
            throw new ConfigException("--size has '" + size + "'; give at most 100G");
        }
        return bytes;
    }
}
