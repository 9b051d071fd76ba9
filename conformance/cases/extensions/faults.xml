<!-- The faults of plm-services where the submission asks for none in particular. -->
<cases point="Extensions" section="3.7" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="Timeout_exception after close">
    <connect/>
    <call operation="close"/>
    <query xsi:type="svc:Item_query"><Id>HUB</Id></query>
    <fault type="Timeout_exception"/>
  </case>

  <case name="Authentication_exception without a session">
    <call operation="query" session="none">
      <query xsi:type="svc:Item_query"><Id>HUB</Id></query>
    </call>
    <fault type="Authentication_exception"/>
  </case>

  <case name="an unknown parameter is named with the nearest right one">
    <query xsi:type="svc:Item_query"><Nmae>Hub</Nmae></query>
    <fault type="PLM_exception"/>
    <holds>contains(/Fault/Message, 'Nmae') and contains(/Fault/Message, 'Name')</holds>
  </case>

  <case name="an unknown role">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Item</Role_name>
        <Predicate xsi:type="svc:Attribute_predicate">
          <Attribute_name>Id</Attribute_name>
          <Attribute_value>HUB</Attribute_value>
        </Predicate>
        <Next_step><Role_name>Item_verson</Role_name></Next_step>
      </First_step>
    </query>
    <fault type="PLM_exception"/>
    <holds>contains(/Fault/Message, 'Item_verson') and contains(/Fault/Message, 'Item_version')</holds>
  </case>

  <case name="an unknown attribute">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Item</Role_name>
        <Predicate xsi:type="svc:Attribute_predicate">
          <Attribute_name>Descripton</Attribute_name>
          <Attribute_value>x</Attribute_value>
        </Predicate>
      </First_step>
    </query>
    <fault type="PLM_exception"/>
    <holds>contains(/Fault/Message, 'Descripton') and contains(/Fault/Message, 'Description')</holds>
  </case>

  <case name="an error in XPath has a position">
    <query xsi:type="svc:X_path"><Expression>//Item[Id=]</Expression></query>
    <fault type="PLM_exception"/>
    <holds>contains(/Fault/Message, 'character 11')</holds>
  </case>

  <case name="an XPath must select nodes">
    <query xsi:type="svc:X_path"><Expression>count(//Item)</Expression></query>
    <fault type="PLM_exception"/>
    <holds>contains(/Fault/Message, 'number')</holds>
  </case>
</cases>
