package org.needletail.proxy;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;

/** Reads a proxy's {@code pipeline} line, and adds the filters that every pipeline must have. */
final class PipelineLine {
    /** Stands where the lifepoints filter would. No conf can name it. */
    static final String NO_LIFEPOINTS = "no lifepoints";

    /** Refuses requests for what the pipeline lacks. No conf can name it. */
    static final String UNSUPPORTED = "unsupported requests";

    private static final String SETTING = "pipeline";
    /** These act on who is asking. In front of the filter that learns it, they would take everyone for allowed. */
    private static final List<String> BEHIND_AUTH = List.of(
            "staticweb",
            "copy",
            "container_quotas",
            "account_quotas",
            "slo",
            "dlo",
            "lifepoints",
            "versioned_writes",
            "symlink",
            "replica_gateway");

    /** One filter: its name in the catalog, and the section with its settings. */
    record Stage(String filter, Section conf) {}

    private PipelineLine() {}

    /** The name of the section of the app, which ends the line. */
    static String appSection(ConfFile conf) {
        String app = "app:" + names(conf).getLast();
        if (!conf.has(app)) {
            throw line(conf).problem(SETTING, "ends in a name that has no [" + app + "]; end it with proxy-server");
        }
        return app;
    }

    /** Outermost first. A filter that is not known is refused: it may be one that guards access or data. */
    static List<Stage> stages(ConfFile conf) {
        List<String> names = names(conf);
        List<Stage> stages = new ArrayList<>();
        for (String name : names.subList(0, names.size() - 1)) {
            Section section = conf.section("filter:" + name);
            String filter = conf.filterOf(name);
            if (!FilterCatalog.has(filter)) {
                AbsentFilters.leaveOut(line(conf), name, filter);
                continue;
            }
            // Swift's pipelines name proxy_logging twice, and a request has one line.
            if (!filter.equals("proxy_logging") || stages.stream().noneMatch(stage -> stage.filter.equals(filter))) {
                stages.add(new Stage(filter, section));
            }
        }
        requireAuthInFront(conf, stages);
        List<String> inFront = new ArrayList<>(List.of("proxy_logging", "staticweb"));
        inFront.addAll(authenticating(stages));
        for (String filter : List.of("copy", "dlo", "slo", "versioned_writes")) {
            // Each stands behind those before it. Only slo is optional.
            if (!filter.equals("slo")) {
                addIfMissing(stages, new Stage(filter, conf.section("filter:" + filter)), inFront);
            }
            inFront.add(filter);
        }
        placeQuotas(stages);
        placeLifepoints(conf, stages);
        Optional<Stage> s3 = stages.stream()
                .filter(stage -> stage.filter.equals(FilterCatalog.S3))
                .findFirst();
        stages.removeIf(stage -> stage.filter.equals(FilterCatalog.S3));
        // In front of all that makes sub-requests, and behind the access log where that comes first.
        int observers = (int) stages.stream()
                .takeWhile(stage -> List.of("catch_errors", "gatekeeper", "healthcheck", "proxy_logging")
                        .contains(stage.filter))
                .count();
        stages.add(observers, new Stage(UNSUPPORTED, conf.section("filter:gatekeeper")));
        if (stages.stream().noneMatch(stage -> stage.filter.equals("listing_formats"))) {
            stages.add(observers, new Stage("listing_formats", conf.section("filter:listing_formats")));
        }
        // Wherever it is named: an S3 key may look like any path that a filter acts on.
        s3.ifPresent(stage -> stages.add(observers, stage));
        // Nothing may see a request before its internal headers are gone.
        for (String outer : List.of("gatekeeper", "catch_errors")) {
            Stage stage = stages.stream()
                    .filter(other -> other.filter.equals(outer))
                    .findFirst()
                    .orElse(new Stage(outer, conf.section("filter:" + outer)));
            stages.removeIf(other -> other.filter.equals(outer));
            stages.addFirst(stage);
        }
        return stages;
    }

    /** Wherever they are named, they must see the writes that copies, archives and forms make. */
    private static void placeQuotas(List<Stage> stages) {
        for (String quotas : List.of("container_quotas", "account_quotas")) {
            List<String> filters = stages.stream().map(Stage::filter).toList();
            int at = filters.indexOf(quotas);
            int writer = Stream.of("bulk", "formpost", "copy")
                    .mapToInt(filters::lastIndexOf)
                    .max()
                    .orElseThrow();
            if (at >= 0 && at < writer) {
                stages.add(writer, stages.remove(at));
            }
        }
    }

    /** Wherever it is named, it must see the writes that copies and manifests make, and give a version its defaults once. */
    private static void placeLifepoints(ConfFile conf, List<Stage> stages) {
        Stage stage = stages.stream()
                .filter(other -> other.filter.equals("lifepoints"))
                .findFirst()
                .orElse(new Stage(NO_LIFEPOINTS, conf.section("filter:lifepoints")));
        stages.removeIf(other -> other.filter.equals("lifepoints"));
        List<String> filters = stages.stream().map(Stage::filter).toList();
        int versioning = filters.indexOf("versioned_writes");
        int behind = Stream.concat(authenticating(stages).stream(), Stream.of("bulk", "formpost", "copy", "slo", "dlo"))
                        .mapToInt(filters::lastIndexOf)
                        .max()
                        .orElseThrow()
                + 1;
        if (behind > versioning && !stage.filter.equals(NO_LIFEPOINTS)) {
            throw line(conf)
                    .problem(
                            SETTING,
                            "has " + filters.get(behind - 1)
                                    + " after versioned_writes, which leaves lifepoints no place; put it before");
        }
        stages.add(versioning, stage);
    }

    private static void requireAuthInFront(ConfFile conf, List<Stage> stages) {
        List<String> filters = stages.stream().map(Stage::filter).toList();
        String auth = authenticating(stages).stream().findFirst().orElse("");
        for (String filter : filters.subList(0, Math.max(0, filters.indexOf(auth)))) {
            if (BEHIND_AUTH.contains(filter)) {
                throw line(conf)
                        .problem(
                                SETTING,
                                "has " + filter
                                        + " before " + auth + ", where it cannot check who is asking; put " + auth
                                        + " before all of "
                                        + String.join(", ", BEHIND_AUTH));
            }
        }
    }

    private static List<String> authenticating(List<Stage> stages) {
        return stages.stream()
                .map(Stage::filter)
                .filter(FilterCatalog::authenticates)
                .toList();
    }

    private static void addIfMissing(List<Stage> stages, Stage stage, List<String> inFront) {
        List<String> present = stages.stream().map(Stage::filter).toList();
        if (!present.contains(stage.filter)) {
            stages.add(inFront.stream().mapToInt(present::indexOf).max().orElse(-1) + 1, stage);
        }
    }

    private static List<String> names(ConfFile conf) {
        return List.of(line(conf).require(SETTING).split("\\s+", -1));
    }

    private static Section line(ConfFile conf) {
        return conf.section("pipeline:main");
    }
}
