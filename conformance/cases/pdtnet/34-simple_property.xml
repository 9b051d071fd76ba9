<!-- Simple_property_query: the simple values of an object. The text calls it Simple_property_value_query. -->
<cases point="PDTnet" section="3.11.34" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="the values of one definition">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query">
          <Next_query xsi:type="svc:Simple_property_query"/>
        </Next_query>
      </Next_query>
      <Id>FRAME</Id>
    </query>
    <values of="//Simple_property_value/Value_specification">25CrMo4, powder coated</values>
  </case>

  <case name="Value_name">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query">
          <Next_query xsi:type="svc:Simple_property_query"><Value_name>finish</Value_name></Next_query>
        </Next_query>
      </Next_query>
      <Id>FRAME</Id>
    </query>
    <values of="//Simple_property_value/Value_specification">powder coated</values>
  </case>
</cases>
