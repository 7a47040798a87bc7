package org.needletail.proxy.admin;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.needletail.cluster.layer.ContainerInfo;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.ContainerLayer;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.common.Metadata;
import org.needletail.common.TimestampSource;
import org.needletail.common.Urls;
import org.needletail.node.tasks.TaskGroup;
import org.needletail.proxy.pipeline.AuditNote;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.quotas.AccountQuotas;
import org.needletail.proxy.users.Roster;
import org.needletail.proxy.users.UserDirectory;
import org.needletail.proxy.users.UserSource;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Accounts, by the name that stands before the colon of their users' ids. */
record AccountRoutes(FilterContext context, UserSource auth, TimestampSource timestamps) {
    private static final int CONCURRENCY = 8;

    private ContainerLayer layer() {
        return context.layers().containers();
    }

    private ContainerKey keyOf(String account) {
        return ContainerKey.ofAccount(auth.accountPrefix() + account);
    }

    private WriteOptions now() {
        return WriteOptions.at(timestamps.next(), WriteOption.ORDERED);
    }

    private SortedSet<String> names() throws IOException {
        SortedSet<String> names = new TreeSet<>(
                auth.directory().isEmpty()
                        ? Set.of()
                        : UserRoutes.directoryOf(auth).read().roster().accounts());
        auth.usersInConf().forEach(user -> names.add(user.account()));
        return names;
    }

    List<AccountUsage> usage() throws IOException {
        try (var heads = new TaskGroup(CONCURRENCY)) {
            List<Future<AccountUsage>> asked = new ArrayList<>();
            for (String name : names()) {
                asked.add(heads.submit(() -> usageOf(name)));
            }
            heads.finish();
            List<AccountUsage> found = new ArrayList<>();
            for (Future<AccountUsage> each : asked) {
                found.add(TaskGroup.resultOf(each));
            }
            return found;
        }
    }

    private AccountUsage usageOf(String account) throws IOException {
        Metadata totals;
        try {
            totals = layer().head(keyOf(account)).metadata();
        } catch (StoreException.NotFound _) {
            totals = new Metadata();
        }
        return new AccountUsage(
                account,
                keyOf(account).account(),
                totals.number(ContainerInfo.CONTAINER_COUNT).orElse(0),
                totals.number("X-Account-Object-Count").orElse(0),
                totals.number("X-Account-Bytes-Used").orElse(0),
                AccountQuotas.limitOfBytes(totals).orElse(null));
    }

    Response list() throws IOException {
        ArrayNode list = JsonNodeFactory.instance.arrayNode();
        usage().forEach(each -> list.addObject()
                .put("account", each.account())
                .put("storage_account", each.storageAccount())
                .put("containers", each.containers())
                .put("objects", each.objects())
                .put("bytes", each.bytes())
                .put("quota_bytes", each.quotaBytes()));
        return AdminApi.json(200, list);
    }

    void requireUsable(String account) throws IOException {
        try {
            var _ = layer().head(keyOf(account));
        } catch (StoreException.NotFound absent) {
            if (absent.isDeletedAccount()) {
                throw new HttpError(
                        409,
                        "The account " + account
                                + " has been removed, and its name is free again only after reclaim_age; choose another.");
            }
        }
    }

    void create(String account) throws IOException {
        var _ = layer().put(keyOf(account), new Metadata(), null, now());
    }

    private void requireKnown(String account) throws IOException {
        if (!names().contains(account)) {
            throw new HttpError(404, "There is no account " + Urls.quote(account) + ".");
        }
    }

    Response setQuota(Request request, String account) throws IOException {
        var sent = AdminRequest.of(request, "quota_bytes");
        if (!sent.fields().has("quota_bytes")) {
            throw new HttpError(400, "Set quota_bytes to a number, or to null for none.");
        }
        if (!context.capabilities().all().containsKey("account_quotas")) {
            throw new HttpError(501, "A quota needs account_quotas in the proxies' pipelines.");
        }
        String limit = sent.count("quota_bytes").map(Object::toString).orElse("");
        AuditNote.of(request).setEvent("quota-set:bytes=" + (limit.isEmpty() ? "none" : limit));
        requireKnown(account);
        requireUsable(account);
        var _ = layer().put(keyOf(account), AccountQuotas.settingOfBytes(limit), null, now());
        context.infoCache().forget(keyOf(account));
        return Response.of(204);
    }

    /** The reaper then deletes all that it holds, but for what is protected. */
    Response remove(Request request, String account) throws IOException {
        boolean withData =
                AdminRequest.of(request, "with_data").flag("with_data").orElse(false);
        AuditNote.of(request).setEvent("account-remove");
        requireKnown(account);
        UserDirectory directory = UserRoutes.directoryOf(auth);
        requireNoUser(directory.read().roster(), account);
        if (!withData
                && !layer().entries(keyOf(account), ListQuery.ALL.limitedTo(1)).isEmpty()) {
            throw new HttpError(409, "The account still has containers. Delete them, or remove it with its data.");
        }
        try {
            layer().delete(keyOf(account), now());
        } catch (StoreException.NotFound gone) {
            // An earlier try got this far.
        }
        context.infoCache().forget(keyOf(account));
        directory.change(roster -> requireNoUser(roster, account).withoutAccount(account));
        return Response.of(204);
    }

    private Roster requireNoUser(Roster roster, String account) {
        Stream.concat(auth.usersInConf().stream(), roster.users().values().stream())
                .filter(user -> user.account().equals(account))
                .findAny()
                .ifPresent(user -> {
                    throw new HttpError(409, "The account still has the user " + user.id() + "; remove that first.");
                });
        return roster;
    }
}
