package org.needletail.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.lang.syntax.ArchRuleDefinition;
import com.tngtech.archunit.library.dependencies.SlicesRuleDefinition;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.it.fixture.Programs;
import org.needletail.testkit.Data;

class ModulesTest {
    /** Each module's top package. One may use only those before it. */
    private static final List<String> ORDER = List.of(
            "common",
            "erasure",
            "ring",
            "transport",
            "node",
            "diskfile",
            "cluster",
            "object",
            "listing",
            "replicator",
            "reconstructor",
            "lifepoints",
            "lifecycle",
            "gateway",
            "monitor",
            "proxy",
            "s3",
            "console",
            "cli");

    private static final JavaClasses CODE = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .withImportOption(location ->
                    !location.contains("/org/needletail/leaks/") && !location.contains("/org/needletail/testkit/"))
            .importPackages("org.needletail");

    private static String[] packages(List<String> modules) {
        return modules.stream().map(module -> "org.needletail." + module + "..").toArray(String[]::new);
    }

    @Test
    void modulesDependOneWay() {
        ArchRuleDefinition.classes()
                .should()
                .resideInAnyPackage(packages(ORDER))
                .check(CODE);
        for (int i = 1; i < ORDER.size(); i++) {
            ArchRuleDefinition.noClasses()
                    .that()
                    .resideInAnyPackage(packages(ORDER.subList(0, i)))
                    .should()
                    .dependOnClassesThat()
                    .resideInAnyPackage(packages(ORDER.subList(i, i + 1)))
                    .check(CODE);
        }
    }

    @Test
    void packagesFormNoCycles() {
        SlicesRuleDefinition.slices()
                .matching("org.needletail.(**)")
                .should()
                .beFreeOfCycles()
                .check(CODE);
    }

    @Test
    void commonHasNoNetwork() {
        ArchRuleDefinition.noClasses()
                .that()
                .resideInAPackage("org.needletail.common..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("java.net..", "io.netty..")
                .check(CODE);
    }

    /** So no other parser could resolve an entity. */
    @Test
    void oneClassReadsXml() {
        ArchRuleDefinition.noClasses()
                .that()
                .doNotHaveSimpleName("XmlElement")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("javax.xml..", "org.xml..", "org.w3c.dom..", "..dataformat.xml..")
                .check(CODE);
    }

    private static final String HTTP_TYPES =
            "org\\.needletail\\.transport\\.(Request|Response|Headers|Http|HttpError|Query|Exchange)";

    @Test
    void onlyFrontEndsServersAndWireCodecsKnowHttp() {
        List<String> frontEnds =
                List.of("transport", "proxy", "s3", "console", "gateway.server", "monitor.node", "monitor.metrics");
        List<String> nodeServers = List.of("node.server", "object", "listing");
        List<String> wireCodecs =
                List.of("cluster.wire", "cluster.quorum", "cluster.upload", "cluster.download", "replicator.ssync");
        // Each speaks one route of the nodes' own, which carries no object.
        String nodeRoutes =
                ".*\\.(ForwardedCommands|Founding|WatermarkPoll|Watermarks|DatabasePush|Divergence|MisplacedRows|SnapshotSender|JsonDocuments|LostObjects|PartitionComparison|Probe|ServerCalls)(\\$.*)?";

        ArchRuleDefinition.noClasses()
                .that()
                .resideOutsideOfPackages(packages(Stream.of(frontEnds, nodeServers, wireCodecs)
                        .flatMap(List::stream)
                        .toList()))
                .and()
                .haveNameNotMatching(nodeRoutes)
                .should()
                .dependOnClassesThat()
                .haveNameMatching(HTTP_TYPES)
                .check(CODE);
    }

    @Test
    void onlyTheWiringAndTheDiskCheckKnowADiskFormat() {
        ArchRuleDefinition.noClasses()
                .that()
                .resideOutsideOfPackages(packages(List.of("diskfile.swift", "diskfile.records", "cli")))
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(packages(List.of("diskfile.swift", "diskfile.records")))
                .check(CODE);
    }

    @Test
    void onlyTheCatalogOfFiltersAndTheWiringKnowTempauth() {
        ArchRuleDefinition.noClasses()
                .that()
                .resideOutsideOfPackages(packages(List.of("proxy.tempauth", "cli")))
                .and()
                .doNotHaveSimpleName("FilterCatalog")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(packages(List.of("proxy.tempauth")))
                .check(CODE);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "node",
                "diskfile",
                "cluster-client",
                "object-server",
                "listing-server",
                "replicator",
                "reconstructor"
            })
    void whatLiesBelowLifepointsDoesNotMentionThem(String module) throws IOException {
        List<Path> sources = Data.filesBelow(Programs.PROJECT.resolve(module).resolve("src/main"));

        assertThat(sources).isNotEmpty();
        for (Path source : sources) {
            assertThat(Files.readString(source)).as("%s", source).doesNotContainIgnoringCase("lifepoint");
        }
    }

    @Test
    void noTwoClassesHaveOneName() {
        assertThat(CODE.stream()
                        .filter(JavaClass::isTopLevelClass)
                        .filter(type -> !type.getPackageName().endsWith(".messages"))
                        .map(JavaClass::getSimpleName)
                        .filter(name -> !name.equals("package-info")))
                .doesNotHaveDuplicates();
    }

    /** {@code java.io.File} goes round the simulation's disks, whose power cuts would then undo what had been synced. */
    @Test
    void noFolderIsMadeBehindTheFileSystemsBack() {
        ArchRuleDefinition.noClasses()
                .should()
                .callMethod(java.io.File.class, "mkdir")
                .orShould()
                .callMethod(java.io.File.class, "mkdirs")
                .check(CODE);
    }
}
