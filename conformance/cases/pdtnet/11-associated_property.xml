<!-- Associated_property_query: the property values that describe an object. -->
<cases point="PDTnet" section="3.11.11" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="the values of one definition">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query">
          <Next_query xsi:type="svc:Associated_property_query"/>
        </Next_query>
      </Next_query>
      <Id>FRAME</Id>
    </query>
    <values of="//Property_value/Value_name">colour, mass</values>
  </case>

  <case name="Value_name">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query">
          <Next_query xsi:type="svc:Associated_property_query"><Value_name>mass</Value_name></Next_query>
        </Next_query>
      </Next_query>
      <Id>FRAME</Id>
    </query>
    <values of="//Property_value/Value_name">mass</values>
    <holds>//Value_component = 7.4</holds>
    <values of="id(//Unit_component)/Unit_name">kilogram</values>
  </case>
</cases>
