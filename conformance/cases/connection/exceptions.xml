<!-- The exceptions that any server must raise. -->
<cases point="Connection" section="3.7" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="Authentication_exception for an unknown user" needs="user">
    <connect>
      <property name="user">conformance-nobody</property>
      <property name="password">not a password</property>
    </connect>
    <fault type="Authentication_exception"/>
  </case>

  <case name="Object_not_exist_exception names the uid">
    <query xsi:type="svc:Object_by_uid_query"><uid>no-such-uid</uid></query>
    <fault type="Object_not_exist_exception"/>
    <values of="/Fault/Object_uid">no-such-uid</values>
  </case>

  <case name="Object_not_exist_exception for one of several uids">
    <query xsi:type="svc:Item_query"><Id>HUB</Id></query>
    <keep name="hub">//Item/@uid</keep>
    <query xsi:type="svc:Objects_by_uids_query"><uid>${hub}</uid><uid>no-such-uid</uid></query>
    <fault type="Object_not_exist_exception"/>
    <values of="/Fault/Object_uid">no-such-uid</values>
  </case>

  <case name="Query_not_supported_exception for an unknown type">
    <query xsi:type="svc:Weather_query"/>
    <fault type="Query_not_supported_exception"/>
  </case>

  <case name="Query_not_supported_exception for an unknown next query">
    <query xsi:type="svc:Item_query"><Next_query xsi:type="svc:Weather_query"/><Id>HUB</Id></query>
    <fault type="Query_not_supported_exception"/>
  </case>
</cases>
