<!-- How plm-services matches values, which the submission leaves open. -->
<cases point="Extensions" section="3.11" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="a star matches any run of characters">
    <query xsi:type="svc:Item_query"><Id>M5*12</Id></query>
    <values of="//Item/Name">Fine screw, Short screw</values>
    <query xsi:type="svc:Item_query"><Name>*ee*</Name></query>
    <values of="//Item/Id">WHEEL</values>
  </case>

  <case name="a backslash makes a star plain">
    <query xsi:type="svc:Item_query"><Id>M5\*12</Id></query>
    <values of="//Item/Name">Short screw</values>
  </case>

  <case name="case matters">
    <query xsi:type="svc:Item_query"><Id>hub</Id></query>
    <values of="//Item/Id"/>
  </case>

  <case name="an empty parameter does not filter">
    <query xsi:type="svc:Item_query"><Id></Id><Name>Hub</Name></query>
    <values of="//Item/Id">HUB</values>
  </case>

  <case name="a text without a language matches any">
    <query xsi:type="svc:Item_query"><Name>Wheel</Name><Name_language>fr-FR</Name_language></query>
    <values of="//Item/Id">WHEEL</values>
  </case>

  <case name="a uid takes no wildcard">
    <query xsi:type="svc:Object_by_uid_query"><uid>*</uid></query>
    <fault type="Object_not_exist_exception"/>
  </case>

  <case name="no uids select nothing">
    <query xsi:type="svc:Objects_by_uids_query"/>
    <lacks>/PLM_container/*</lacks>
  </case>
</cases>
