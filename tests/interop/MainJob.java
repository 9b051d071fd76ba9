import java.net.URI;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import plm.*;

/** Answers a question of test_main_job.py through Axis 1.4: MainJob URL QUESTION [ITEM [VERSION]]. */
public class MainJob {
    static PLM_connection_PortType connection;

    public static void main(String[] arguments) throws Exception {
        var url = URI.create(arguments[0] + "/PLM_connection_factory").toURL();
        var factory = new PLM_connection_factory_ServiceLocator().getPLM_connection_factory(url);
        var session = factory.get_connection(new PLM_property[0]);
        var location = URI.create(session.getLocation().toString()).toURL();
        connection = new PLM_connection_ServiceLocator().getPLM_connection(location);
        ((org.apache.axis.client.Stub) connection).setHeader(
            "http://www.omg.org/PLMServices1.0/Services", "session_context", session.getSession_context());

        var item = new Item_query();
        item.setId(arguments.length > 2 ? arguments[2] : null);
        var version = new Item_version_query();
        version.setId(arguments.length > 3 ? arguments[3] : null);
        var definition = new Design_discipline_item_definition_query();
        var changes = new Change_management_query();
        switch (arguments[1]) {
            case "structure" -> structure(find(item, version, definition, new Assembly_structure_query(-1, null)));
            case "users" -> all(find(item, version, definition, new Item_use_query()).getItem()).stream()
                .map(Item::getId).filter(id -> !id.equals(item.getId())).forEach(System.out::println);
            case "changes" -> changes(version.getId() == null ? find(item, changes) : find(item, version, changes));
            case "requests" -> changes(find(new Work_request_query()));
            default -> throw new IllegalArgumentException(arguments[1]);
        }
        connection.close();
    }

    static PLM_container find(Query... chain) throws Exception {
        for (int i = 1; i < chain.length; i++) {
            chain[i - 1].setNext_query(new Query[] {chain[i]});
        }
        return connection.query(chain[0]);
    }

    static void structure(PLM_container reply) {
        var definitions = all(reply.getItem()).stream()
            .flatMap(item -> all(item.getItem_version()).stream())
            .flatMap(version -> all(version.getDesign_discipline_item_definition()).stream())
            .toList();
        var instantiated = new HashMap<String, Design_discipline_item_definition>();
        int usages = 0;
        for (var definition : definitions) {
            all(definition.getItem_instance()).forEach(one -> instantiated.put(one.getUid().toString(), definition));
            usages += all(definition.getItem_definition_instance_relationship()).size();
        }
        int leaves = definitions.stream().mapToInt(definition -> leaves(definition, instantiated)).max().orElse(0);
        System.out.printf("%d items, %d usages, %d leaves%n", reply.getItem().length, usages, leaves);
    }

    static int leaves(Design_discipline_item_definition parent, Map<String, Design_discipline_item_definition> of) {
        var usages = all(parent.getItem_definition_instance_relationship()).stream();
        return Math.max(1, usages.mapToInt(usage -> leaves(of.get(usage.getRelated().toString()), of)).sum());
    }

    static void changes(PLM_container reply) {
        all(reply.getWork_request()).forEach(request -> System.out.println("request " + request.getId()));
        all(reply.getWork_order()).forEach(order -> System.out.println("order " + order.getId()));
        for (var activity : all(reply.getActivity())) {
            int elements = all(activity.getActivity_element()).size();
            System.out.println("activity " + activity.getActivity_type() + ": " + elements);
        }
    }

    static <T> List<T> all(T[] array) {
        return array == null ? List.of() : Arrays.asList(array);
    }
}
