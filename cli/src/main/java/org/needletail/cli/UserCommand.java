package org.needletail.cli;

import java.io.IOException;
import java.util.Map;
import org.needletail.common.Text;
import org.needletail.monitor.text.Table;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "user",
        description = "Adds, lists, disables and removes the users that the cluster keeps.",
        footerHeading = "%nExamples:%n",
        footer = {"  needletail user add acme:ana", "  needletail user disable acme:ana"})
final class UserCommand {
    @Command(
            name = "add",
            description = "Makes a user with one key, and prints the key.",
            footerHeading = "%nExamples:%n",
            footer = "  needletail user add acme:ana")
    int add(
            @Parameters(paramLabel = "ACCOUNT:NAME") String user,
            @Mixin AdminSession session,
            @Option(
                            names = "--role",
                            paramLabel = "ROLE",
                            defaultValue = "owner",
                            description =
                                    "owner (of the account; the default), member (has only what ACLs grant) or admin (of the cluster).")
                    String role,
            @Mixin KeyOptions key)
            throws IOException {
        Map<String, Object> fields = key.fields();
        fields.put("role", Text.lowerAscii(role));
        return session.print("PUT", "users/" + user, fields, KeyOptions::describeNew);
    }

    @Command(
            name = "list",
            description = "Lists the users, with those in the proxy's conf.",
            footerHeading = "%nExamples:%n",
            footer = "  needletail user list")
    int list(@Mixin AdminSession session) throws IOException {
        return session.print("GET", "users", Map.of(), users -> {
            var table = new Table("USER", "ROLE", "STATE", "KEYS", "KEPT IN");
            users.forEach(user -> table.add(
                    user.path("user").asText(),
                    user.path("role").asText(),
                    user.path("disabled").asBoolean() ? "disabled" : "enabled",
                    user.path("source").asText().equals("conf")
                            ? null
                            : user.path("keys").size(),
                    user.path("source").asText()));
            return table.toString();
        });
    }

    @Command(
            name = "disable",
            description = "Stops a user's keys and tokens on every proxy.",
            footerHeading = "%nExamples:%n",
            footer = "  needletail user disable acme:ana")
    int disable(@Parameters(paramLabel = "ACCOUNT:NAME") String user, @Mixin AdminSession session) throws IOException {
        return session.print("POST", "users/" + user, Map.of("disabled", true), _ -> user + " is disabled.");
    }

    @Command(
            name = "enable",
            description = "Lets a disabled user in again.",
            footerHeading = "%nExamples:%n",
            footer = "  needletail user enable acme:ana")
    int enable(@Parameters(paramLabel = "ACCOUNT:NAME") String user, @Mixin AdminSession session) throws IOException {
        return session.print("POST", "users/" + user, Map.of("disabled", false), _ -> user + " is enabled.");
    }

    @Command(
            name = "remove",
            description = "Removes a user and the user's keys. The account and its data stay.",
            footerHeading = "%nExamples:%n",
            footer = "  needletail user remove acme:ana")
    int remove(@Parameters(paramLabel = "ACCOUNT:NAME") String user, @Mixin AdminSession session) throws IOException {
        return session.print("DELETE", "users/" + user, Map.of(), _ -> user + " is removed.");
    }
}
