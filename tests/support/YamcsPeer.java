// Loads an XTCE file into Yamcs, and answers each line of standard input with one line:
// "TM HEX" with the container and its values, and "TC NAME ARGUMENT=VALUE..." with the bytes.

import java.io.*;
import java.nio.charset.StandardCharsets;
import java.util.*;
import org.yamcs.*;
import org.yamcs.mdb.*;
import org.yamcs.parameter.Value;

public class YamcsPeer {
    static final HexFormat HEX = HexFormat.of();

    public static void main(String[] arguments) throws Exception {
        org.yamcs.utils.TimeEncoding.setUp();
        org.yamcs.events.EventProducerFactory.setMockup(false);
        Map<String, Object> loader = Map.of("type", "xtce", "args", Map.of("file", arguments[0]));
        Mdb mdb = MdbFactory.createInstance(List.of(YConfiguration.wrap(loader)), false, false);
        var data = new ProcessorData("test", mdb, new ProcessorConfig());
        var extractor = new XtceTmExtractor(mdb, data);
        extractor.provideAll();
        for (String line : new BufferedReader(new InputStreamReader(System.in)).lines().toList()) {
            String[] words = line.split(" ");
            String answer = words[0].equals("TM") ? decode(extractor, words[1]) : encode(data, words);
            System.out.println("= " + answer);
        }
    }

    static String decode(XtceTmExtractor extractor, String hex) {
        var result = extractor.processPacket(HEX.parseHex(hex), 0, 0, 0);
        var containers = result.getContainerResult();
        var line = new StringBuilder(containers.get(containers.size() - 1).getContainer().getName());
        for (var found : result.getParameterResult()) {
            line.append(" " + found.getParameter().getName() + "=" + text(found.getEngValue()));
        }
        return line.toString();
    }

    static String encode(ProcessorData data, String[] words) throws Exception {
        Map<String, Object> given = new HashMap<>();
        for (String word : Arrays.copyOfRange(words, 2, words.length)) {
            given.put(word.split("=")[0], word.split("=")[1]);
        }
        var command = data.getMdb().getMetaCommand("/sailgnc/" + words[1]);
        return HEX.formatHex(MetaCommandProcessor.buildCommand(data, command, given, 0).getCmdPacket());
    }

    static String text(Value value) {
        return switch (value.getType()) {
            case FLOAT -> Double.toString(value.getFloatValue());
            case UINT32 -> Integer.toUnsignedString(value.getUint32Value());
            case BINARY -> HEX.formatHex(value.getBinaryValue());
            case STRING, ENUMERATED ->
                HEX.formatHex(value.getStringValue().getBytes(StandardCharsets.UTF_8));
            default -> value.toString();
        };
    }
}
