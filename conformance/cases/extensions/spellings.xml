<!-- Spellings of the submission's text and examples that its WSDL does not allow. -->
<cases point="Extensions" section="4.5.1" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="Simple_property_value_query">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query">
          <Next_query xsi:type="svc:Simple_property_value_query"/>
        </Next_query>
      </Next_query>
      <Id>WHEEL</Id>
    </query>
    <values of="//Simple_property_value/Value_specification">anodized</values>
  </case>

  <case name="Effectivity_context and Version_id">
    <query xsi:type="svc:Effectivity_query">
      <Effectivity_context>production</Effectivity_context>
      <Version_id>1</Version_id>
    </query>
    <values of="//Effectivity/Id">EFF-1</values>
  </case>

  <case name="the slips of the examples">
    <call operation="query">
      <Query xsi:type="Item_query">
        <Id>HUB</Id>
        <Next_query xsi:type="Item_version_query">
          <Next_query xsi_type="Design_discipline_item_definition"/>
        </Next_query>
      </Query>
    </call>
    <values of="//Design_discipline_item_definition/Id">HUB-A</values>
  </case>
</cases>
