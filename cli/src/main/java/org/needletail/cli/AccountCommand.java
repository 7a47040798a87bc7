package org.needletail.cli;

import java.io.IOException;
import java.math.BigDecimal;
import java.util.Collections;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfigException;
import org.needletail.monitor.HumanUnits;
import org.needletail.monitor.text.Table;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "account",
        description = "Lists accounts with their usage, sets their quotas, and removes them.",
        footerHeading = "%nExamples:%n",
        footer = {"  needletail account list", "  needletail account quota acme 500GiB"})
final class AccountCommand {
    private static final Pattern SIZE = Pattern.compile("(?i)(\\d{1,19}(?:\\.\\d{1,9})?) ?(?:([KMGTP])(i?))?B?");

    @Command(
            name = "list",
            description = "Lists the accounts, with their usage and quotas.",
            footerHeading = "%nExamples:%n",
            footer = "  needletail account list")
    int list(@Mixin AdminSession session) throws IOException {
        return session.print("GET", "accounts", Map.of(), accounts -> {
            var table = new Table("ACCOUNT", "CONTAINERS", "OBJECTS", "USED", "QUOTA");
            accounts.forEach(each -> table.add(
                    each.path("account").asText(),
                    HumanUnits.number(each.path("containers").asLong()),
                    HumanUnits.number(each.path("objects").asLong()),
                    HumanUnits.bytes(each.path("bytes").asLong()),
                    each.path("quota_bytes").isNumber()
                            ? HumanUnits.bytes(each.path("quota_bytes").asLong())
                            : null));
            return table.toString();
        });
    }

    @Command(
            name = "quota",
            description = "Sets how much an account may hold.",
            footerHeading = "%nExamples:%n",
            footer = "  needletail account quota acme 500GiB")
    int quota(
            @Parameters(paramLabel = "ACCOUNT") String account,
            @Parameters(paramLabel = "SIZE", description = "Such as 5MB or 2TiB, or none.") String size,
            @Mixin AdminSession session)
            throws IOException {
        Long bytes = size.equalsIgnoreCase("none") ? null : bytesIn(size);
        return session.print(
                "POST",
                "accounts/" + account,
                Collections.singletonMap("quota_bytes", bytes),
                _ -> account
                        + (bytes == null ? " has no quota." : " may hold " + HumanUnits.number(bytes) + " bytes."));
    }

    private static Long bytesIn(String size) {
        Matcher parts = SIZE.matcher(size.strip());
        if (!parts.matches()) {
            throw new ConfigException("a quota is a size such as 5MB or 2TiB, or none");
        }
        BigDecimal unit = parts.group(2) == null
                ? BigDecimal.ONE
                : BigDecimal.valueOf(parts.group(3).isEmpty() ? 1000 : 1024)
                        .pow(1 + "kmgtp".indexOf(Text.lowerAscii(parts.group(2))));
        return new BigDecimal(parts.group(1))
                .multiply(unit)
                .min(BigDecimal.valueOf(Long.MAX_VALUE))
                .longValue();
    }

    @Command(
            name = "remove",
            description = "Removes an account that has no users left.",
            footerHeading = "%nExamples:%n",
            footer = "  needletail account remove acme")
    int remove(
            @Parameters(paramLabel = "ACCOUNT") String account,
            @Option(names = "--with-data", description = "Also deletes its containers and objects, for good.")
                    boolean withData,
            @Mixin AdminSession session)
            throws IOException {
        return session.print(
                "DELETE", "accounts/" + account, Map.of("with_data", withData), _ -> account + " is removed.");
    }
}
