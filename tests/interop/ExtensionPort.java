import java.util.Arrays;
import plm.*;

/** Calls each operation of the extension port through Axis 1.4, for test_extension_port.py. */
public class ExtensionPort {
    public static void main(String[] arguments) throws Exception {
        var port = new PLM_extension_ServiceLocator().getPLM_extension();
        ((org.apache.axis.client.Stub) port).setHeader("http://www.omg.org/PLMServices1.0/Services",
            "session_context", new PLM_session_context(arguments[0], arguments[1]));

        for (var difference : port.compare(side("PS253-000500"), side("PS253-001000"))) {
            var part = difference.get_new() == null ? difference.getOld() : difference.get_new();
            System.out.println(difference.getKind() + " " + part.getId() + " " + part.getQuantity());
        }
        print(port.subscribe(new String[] {"PR-0133"}));
        print(port.get_subscriptions());
        print(port.confirm_changes(new String[] {"HW-121"}));
        print(port.unsubscribe(new String[] {"HW-121", "PR-0133"}));
        print(port.get_subscriptions());
        try {
            port.subscribe(new String[] {"no-such-uid"});
        } catch (Object_not_exist_exception fault) {
            System.out.println("no object " + fault.getObject_uid());
        }
    }

    static Comparison_side side(String serialNumber) {
        var side = new Comparison_side();
        side.setObject("PC-0023");
        side.setProduct_configuration("PC-Conf2");
        side.setSerial_number(serialNumber);
        return side;
    }

    static void print(Subscription[] list) {
        System.out.println(Arrays.stream(list == null ? new Subscription[0] : list)
            .map(entry -> entry.getId() + (entry.getChange() == null ? "" : " " + String.join(" ", entry.getChange())))
            .toList());
    }
}
